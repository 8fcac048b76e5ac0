//! Support's jobs and service keys. `interop/support.test.mjs` does the same jobs in a browser.

mod invitations;
mod lockouts;
mod notes;
mod permissions;
mod rig;
mod service_keys;
