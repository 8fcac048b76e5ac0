//! The pages on which users sign in and look after their accounts, on the same use cases as the API.
//!
//! A page is a handler in `handlers/`, a template in `templates/`, and its messages in each file of
//! `locales/`. A handler takes a `PageRequest`, or `SignedIn` if the page needs a user.
//!
//! It is the `userme` crate's part, and makes no promise to others. Build on `userme::Builder`.

mod assets;
mod brand;
mod cookies;
mod error;
mod handlers;
mod invitation;
mod labels;
mod message_page;
mod messages;
mod middleware;
mod request;
mod services;
mod sign_in_link;
mod signed_in;

pub use brand::{Brand, Logo};
pub use handlers::mount;
pub use invitation::{INVITATION_PATH, InvitationSite, mount_invitation};
pub use services::{CodeUseCases, FactorUseCases, Pages, ProviderUseCases, redirect_uri};

/// Every path of the pages starts with this.
pub const ROOT: &str = "/account";
