//! The console: pages for the people who look after users, on the same use cases as the API.
//!
//! A page is a file in `pages/` and one in `templates/`. Each text stands in both languages where it is used.

mod admin;
mod assets;
mod chart;
mod fault;
mod frame;
mod pages;
mod profile_form;
mod response;
mod services;
mod trail;

pub use pages::{link, mount};
pub use services::Console;

/// Every path of the console starts with this.
pub const ROOT: &str = "/console";
