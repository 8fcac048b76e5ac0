//! Sessions: their tokens and cookies, refreshing those, and ending them.

mod app_session;
mod browser;
mod browser_cookie;
mod devices;
mod grants;
mod last_seen;
mod recent_sign_in;
mod refresh;
mod start;

pub(crate) use app_session::{AppSessionStarter, browser_session_end, code_digest};
pub use browser::{BrowserSession, BrowserSessions};
pub use browser_cookie::BrowserGrant;
pub use devices::Devices;
pub use grants::{Grant, Grants, SessionPolicy};
pub use last_seen::LastSeen;
pub(crate) use recent_sign_in::RecentSignIn;
pub use refresh::Refresh;
pub(crate) use start::SessionStarter;
pub use userme_domain::BROWSER_CLIENT;
