//! Password hashes: userme's own argon2id, and the kinds that other systems make.
//!
//! An import and a sign-in use the same parser, so a hash that was imported can be checked.

mod firebase;
mod scheme;
mod wrappings;

pub use firebase::FirebaseScrypt;
pub use scheme::{Scheme, hash};
