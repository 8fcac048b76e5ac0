//! The use cases, shared by HTTP and the command line. They know the domain and the ports only.

pub mod account;
mod audit_trail;
mod auth_error;
pub mod authn;
mod clients;
mod compat;
mod edit_users;
mod ephemeral;
mod find_users;
mod groups;
mod history;
mod identity_history;
mod import_users;
mod issue_token;
mod known_sources;
mod login_check;
mod login_error;
pub mod mfa;
pub mod oauth;
pub mod oidc;
mod page;
mod permissions;
pub mod protected_apps;
mod provision;
mod rate_limit;
pub mod registration;
mod request;
mod search_users;
mod service_keys;
pub mod session;
mod sign_in_events;
pub mod support;
mod token_report;
mod user_error;
pub mod verification;
mod webhook;

pub use audit_trail::AuditTrail;
pub use auth_error::AuthError;
pub use clients::{Clients, RegisteredClient, UnknownClient};
#[doc(hidden)]
pub use compat::{sign_up, third_party};
pub use edit_users::{EditRequest, EditUsers, is_lost_authority};
pub use find_users::FindUsers;
pub use groups::Groups;
pub use history::History;
pub use import_users::{
    ImportEffect, ImportError, ImportMode, ImportOptions, ImportReport, ImportSummary, ImportUsers,
    PreviewedUser,
};
pub use issue_token::{DEFAULT_SCOPE, IssueToken, MAX_TOKEN_LIFETIME};
pub use login_check::{Admit, Caller, LoginCheck, LoginPolicy};
pub use login_error::LoginError;
pub use page::{MAX_PAGE_SIZE, Page};
pub use permissions::{is_forbidden, require_permission};
pub use provision::Provision;
pub use request::{Origin, RequestContext};
pub use search_users::{SearchUsers, parse_search_order};
pub use service_keys::{MAX_KEY_LIFETIME, ServiceKeys};
pub use sign_in_events::SignInEvents;
pub use token_report::{ExplainToken, Step, Verdict};
pub use user_error::UserError;
pub use webhook::Webhook;
