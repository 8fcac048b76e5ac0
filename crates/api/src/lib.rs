//! The HTTP face of userme: routes, wire types, the error mapping and the OpenAPI description.

mod caller;
mod connection;
mod cors;
mod envelope;
mod error;
mod input;
mod metrics;
mod openapi;
mod origin;
mod routes;
mod server;
mod services;
mod wire;

pub use openapi::openapi_json;
pub use server::{ServerOptions, serve};
pub use services::{Accounts, Issuer, Services};
pub use wire::{AuditBody, DeviceList, ProfileBody};
