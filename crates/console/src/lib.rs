//! The console: pages for the people who look after users, on the same use cases as the API.
//!
//! A page is a file in `pages/` and one in `templates/`. Each text stands in both languages where it is used.

mod assets;
mod audit_rows;
mod chart;
mod context;
mod error;
mod pages;
mod profile_form;
mod response;
mod services;
mod session;

pub use pages::{link, mount};
pub use services::Console;

/// Every path of the console starts with this.
pub const ROOT: &str = "/console";
