//! Making an account, and changing what it signs in with.

mod change_contact;

pub use change_contact::Contacts;
