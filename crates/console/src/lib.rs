//! The console: pages for the people who look after users, on the same use cases as the API.
//!
//! A page is a handler in `pages/`, a template in `templates/`, and its messages in each file of
//! `locales/`. Cookies, CSRF protection and the base styles come from `userme-web`.

mod assets;
mod audit_rows;
mod chart;
mod context;
mod error;
mod labels;
mod messages;
mod names;
mod pages;
mod profile_form;
mod refusals;
mod response;
mod return_to;
mod services;
mod session;
mod support_view;

pub use pages::{link, mount};
pub use services::Console;

/// Every path of the console starts with this.
pub const ROOT: &str = "/console";
