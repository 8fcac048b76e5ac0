//! A link that was removed is remembered, so its identity does not come back as a new user to escape a block.

use userme_domain::{Address, Provider, Status, User};
use userme_ports::StoreError;

use crate::FindUsers;

/// What became of an identity that no user has now.
pub(crate) enum IdentityHistory {
    /// No user who is still here ever had it.
    New,
    /// It was unlinked from a user who may sign in.
    Unlinked,
    /// It was unlinked from a user who is blocked.
    Blocked,
    /// A hand-over took it from this user, whose email its provider has verified. It is theirs again.
    Returning(Box<User>),
}

impl IdentityHistory {
    /// `links` are all that the identity is known by, its own link first.
    pub(crate) async fn of(
        find: &FindUsers,
        links: &[Provider],
        verified_email: Option<&Address>,
    ) -> Result<Self, StoreError> {
        let former = find.former_holders_of(links).await?;
        if former.iter().any(|user| user.profile.status == Status::Blocked) {
            return Ok(Self::Blocked);
        }
        let takes_back = |user: &&User| {
            links
                .first()
                .zip(verified_email)
                .is_some_and(|(link, email)| user.takes_back(link, email))
        };
        Ok(match former.iter().find(takes_back) {
            Some(user) => Self::Returning(Box::new(user.clone())),
            None if former.is_empty() => Self::New,
            None => Self::Unlinked,
        })
    }
}
