//! Released names that have been replaced. Nothing in this workspace uses them.

#[doc(hidden)]
#[deprecated(note = "renamed to `AuthState`")]
pub type Standing = crate::AuthState;
