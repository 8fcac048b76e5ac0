//! Released names that have been replaced. Nothing in this workspace uses them.

// A trait can have no type alias, and `use Tally::*` does not work through one. Rust ignores `#[deprecated]` on a re-export.
#[doc(hidden)]
pub use crate::{EphemeralStore as Stash, ProfileCache as UserCards, SignInMetric as Tally};

#[doc(hidden)]
#[deprecated(note = "renamed to `CachedProfile`")]
pub type Card = crate::CachedProfile;

#[doc(hidden)]
#[deprecated(note = "renamed to `AuthorizationRequest`")]
pub type Trip = crate::AuthorizationRequest;

#[cfg(feature = "mock")]
#[doc(hidden)]
#[deprecated(note = "renamed to `MockEphemeralStore`")]
pub type MockStash = crate::MockEphemeralStore;

#[cfg(feature = "mock")]
#[doc(hidden)]
#[deprecated(note = "renamed to `MockProfileCache`")]
pub type MockUserCards = crate::MockProfileCache;
