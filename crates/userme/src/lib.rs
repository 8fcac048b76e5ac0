//! userme as a library: the stock service, and a [`Builder`] that puts your adapters and routes in it.
//!
//! ```no_run
//! use userme::{Caller, actix_web::web};
//!
//! async fn hello(caller: Caller) -> String {
//!     format!("Hello, {}", caller.user.profile.sub)
//! }
//!
//! fn main() -> std::process::ExitCode {
//!     userme::Builder::new().routes(|routes| { routes.route("/hello", web::get().to(hello)); }).run()
//! }
//! ```
//!
//! `docs/adapters.md` goes from an empty crate to an image. The features `mock` and `contract` add
//! a mockall fake and a test suite for each of the [`ports`].

#![deny(missing_docs)]

mod apps;
mod builder;
mod console;
mod hooks;
mod mfa;
mod pages;
mod running;
mod sign_in;
mod support;
mod webhooks;
mod wiring;

pub use actix_web;
pub use async_trait::async_trait;
pub use builder::Builder;
pub use hooks::{Context, Unopened};
/// The allocator that the published figures were measured with. Make it your `#[global_allocator]`.
pub use mimalloc::MiMalloc as Allocator;
pub use running::Running;
pub use userme_adapters as adapters;
pub use userme_api::{ApiError, Caller, Services, SignInRequest};
pub use userme_app as app;
pub use userme_domain as domain;
pub use userme_formats as formats;
pub use userme_ports as ports;
