//! The pages that apps send a browser to: OpenID Connect's two, and the entry to an app behind a proxy.

pub(super) mod authorize;
pub(super) mod end_session;
pub(super) mod enter;
mod replies;
