//! Who owns an account. Every path that changes a user applies these rules: routes, pages, commands and imports.
//!
//! | File | Rule |
//! |---|---|
//! | `addresses` | An address is proved, given or claimed, and that decides what a code to it opens |
//! | `links` | A link that was removed is remembered |
//! | `local_changes` | An import brings what changed at its source, and undoes nothing that was done here |
//! | `matching` | A name is not an identity |
//! | `authority` | Authority is checked when a change commits |
//! | `sign_in_methods` | No one is left without a way to sign in |

mod addresses;
mod authority;
mod links;
mod local_changes;
mod matching;
mod settle;
mod sign_in_methods;
mod state;

pub use authority::Authority;
pub use sign_in_methods::SignInMethods;
pub use state::{Ownership, Provenance};
