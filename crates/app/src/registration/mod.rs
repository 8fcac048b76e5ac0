//! Making an account, and changing what it signs in with.

mod change_contact;
mod claimed_phones;
mod link_identity;
mod new_users;
mod reset_password;
mod sign_up;

pub use change_contact::Contacts;
pub use link_identity::LinkIdentity;
pub(crate) use new_users::NewUsers;
pub use reset_password::ResetPassword;
pub use sign_up::{NewAccount, SignUp};
