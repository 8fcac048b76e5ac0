//! The use cases, shared by HTTP and the command line. They know the domain and the ports only.

pub mod account;
mod audit_trail;
mod clients;
mod compat;
mod edit_users;
mod find_users;
mod history;
mod import_users;
mod issue_token;
mod login_check;
mod page;
mod provision;
mod search_users;
pub mod sign_up;
pub mod third_party;
mod token_report;
mod user_error;
mod webhook;

pub use audit_trail::AuditTrail;
pub use clients::{Clients, UnknownClient};
pub use edit_users::{EditRequest, EditUsers};
pub use find_users::FindUsers;
pub use history::History;
pub use import_users::{
    ImportError, ImportMode, ImportOptions, ImportReport, ImportSummary, ImportUsers,
};
pub use issue_token::{DEFAULT_SCOPE, IssueToken, MAX_TOKEN_LIFETIME};
pub use login_check::{Admit, Caller, LoginCheck, LoginError, LoginPolicy};
pub use page::{MAX_PAGE_SIZE, Page};
pub use provision::Provision;
pub use search_users::SearchUsers;
pub use token_report::{ExplainToken, Step, Verdict};
pub use user_error::UserError;
pub use webhook::Webhook;
