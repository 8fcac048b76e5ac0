//! The traits that adapters implement.
//!
//! The `mock` feature adds a mockall fake for each (`MockUserRepository`, …).
//! The `contract` feature adds `contract`, the suites that every adapter must pass.
//!
//! To add a port, give it a file here, a suite in `contract`, and a hook in the builder.
//! A released trait gets no new required method.

#![deny(missing_docs)]

mod anonymous;
mod app_sessions;
mod audit;
mod changes;
mod clock;
mod compat;
#[cfg(feature = "contract")]
pub mod contract;
mod counters;
mod directory;
mod ephemeral;
mod errors;
mod events;
mod factors;
mod former_holders;
mod groups;
mod health;
mod history;
mod import;
mod jwt_signer;
mod notes;
mod passwords;
mod profile_cache;
mod providers;
mod sealer;
mod search;
mod sending;
mod service_keys;
mod sessions;
mod sign_in_events;
mod sign_in_policy;
mod signing;
mod storage;
mod tickets;
mod users;
mod verifier;
mod webauthn;

pub use anonymous::*;
pub use app_sessions::*;
pub use audit::*;
pub use changes::*;
pub use clock::*;
pub use compat::*;
pub use counters::*;
pub use directory::*;
pub use ephemeral::*;
pub use errors::*;
pub use events::*;
pub use factors::*;
pub use former_holders::*;
pub use groups::*;
pub use health::*;
pub use history::*;
pub use import::*;
pub use jwt_signer::*;
pub use notes::*;
pub use passwords::*;
pub use profile_cache::*;
pub use providers::*;
pub use sealer::*;
pub use search::*;
pub use sending::*;
pub use service_keys::*;
pub use sessions::*;
pub use sign_in_events::*;
pub use sign_in_policy::*;
pub use signing::*;
pub use storage::*;
pub use tickets::*;
pub use users::*;
pub use verifier::*;
pub use webauthn::*;
