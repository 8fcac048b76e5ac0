//! Entering an app from a browser session.

mod oidc;
mod protected;
mod rig;
