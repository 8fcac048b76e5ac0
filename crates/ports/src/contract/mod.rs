//! One test suite per port. Call it from a test of your adapter, on an empty store;
//! it panics at the first promise that the adapter breaks.

#![allow(clippy::unwrap_used, clippy::expect_used, reason = "these are tests")]

mod anonymous;
mod app_sessions;
mod audit;
mod changes;
mod directory;
mod ephemeral;
mod events;
mod factors;
mod former_holders;
mod groups;
mod history;
mod import;
mod jwt_signer;
mod notes;
mod profile_cache;
mod providers;
pub mod samples;
mod search;
mod sending;
mod service_keys;
mod sessions;
mod sign_in_events;
mod sign_in_policy;
mod tickets;
mod tokens;
mod users;
mod webauthn;

pub use anonymous::anonymous_users;
pub use app_sessions::app_sessions;
pub use audit::{audit_log, audit_writer};
pub use profile_cache::profile_cache;
// Released names.
#[doc(hidden)]
pub use self::{ephemeral::ephemeral_store as stash, profile_cache::profile_cache as user_cards};

pub use changes::change_feed;
pub use directory::user_directory;
pub use ephemeral::ephemeral_store;
pub use events::{event_queue, event_receiver};
pub use factors::{factor_store, secret_sealer};
pub use former_holders::former_holders;
pub use groups::group_directory;
pub use history::sign_in_history;
pub use import::user_importer;
pub use jwt_signer::jwt_signer;
pub use notes::note_store;
pub use providers::sign_in_provider;
pub use search::{name_search, user_search};
pub use sending::code_sender;
pub use service_keys::service_key_store;
pub use sessions::{
    counters, password_hasher, refresh_tokens, session_authentication, session_store,
};
pub use sign_in_events::sign_in_event_store;
pub use sign_in_policy::sign_in_policy;
pub use tickets::ticket_reader;
pub use tokens::{revocable_token_verifier, signing_key_store, token_signer, token_verifier};
pub use users::{user_repository, user_writer};
pub use webauthn::webauthn;

/// `clock` may run or stand still.
pub fn clock(clock: &dyn crate::Clock) {
    let now = clock.now();
    assert_eq!(now.timestamp_subsec_nanos() % 1000, 0, "whole microseconds");
    assert!(clock.now() >= now);
}

/// `health` belongs to a store that is up.
pub async fn health_check(health: &dyn crate::HealthCheck) {
    assert_eq!(health.check().await, Ok(()));
}
