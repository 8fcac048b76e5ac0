//! The handlers, and what they share. `table.rs` says which path each one answers.

pub(crate) mod account;
pub(crate) mod admin;
pub(crate) mod discovery;
mod docs;
pub(crate) mod forward;
pub(crate) mod forward_cookie;
pub(crate) mod introspection;
pub(crate) mod keys;
pub(crate) mod me;
pub(crate) mod probes;
pub(crate) mod table;
pub(crate) mod userinfo;

use actix_web::HttpResponse;

use crate::{
    error::{ApiError, Kind},
    wire::Empty,
};

pub(crate) type Reply = Result<HttpResponse, ApiError>;

fn done() -> Reply {
    Ok(HttpResponse::Ok().json(Empty {}))
}

fn no_such_route() -> ApiError {
    Kind::NOT_FOUND.because("no such route; /docs lists them")
}
