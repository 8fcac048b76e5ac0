//! The HTTP face of userme: routes, wire types, the error mapping and the OpenAPI description.

mod caller;
mod client_auth;
mod connection;
mod cors;
mod envelope;
mod error;
mod input;
mod metrics;
mod openapi;
mod origin;
mod own_routes;
mod path_pattern;
mod paths;
mod routes;
mod server;
mod services;
mod sign_in_request;
mod wire;

pub use error::ApiError;
pub use openapi::openapi_json;
pub use origin::network_origin;
pub use own_routes::{Caller, OwnRoutes};
pub use server::{Pages, ServerOptions, serve};
pub use services::{Accounts, CodeFlows, Issuer, ProtectedApps, Services, ThirdParties};
pub use sign_in_request::SignInRequest;
pub use wire::{AuditBody, DeviceList, DiagnosisBody, NoteBody, ProfileBody};
