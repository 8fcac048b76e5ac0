//! The first users whom a dry run would create, change, block or unblock.

use userme_domain::{Location, Status, User};

/// How many users a dry run lists for each [`ImportEffect`].
const MAX_PER_EFFECT: usize = 10;

/// What an import would do to a user. One who is created as blocked has two of these.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ImportEffect {
    Created,
    Updated,
    Blocked,
    Unblocked,
}

/// One user whom an import would affect.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct PreviewedUser {
    pub effect: ImportEffect,
    pub location: Location,
    /// The username, or else the email, the phone or the id.
    pub login: String,
    pub name: Option<String>,
    /// For [`ImportEffect::Updated`], the fields that would change.
    pub fields: Vec<String>,
}

#[derive(Default)]
pub(super) struct Preview {
    users: Vec<PreviewedUser>,
    /// How many are listed, by effect.
    counts: [usize; 4],
}

impl Preview {
    /// `before` is `None` for a new user, and otherwise differs from `after`.
    pub(super) fn add(&mut self, location: Location, before: Option<&User>, after: &User) {
        let is_blocked = |user: &User| user.profile.status == Status::Blocked;
        let write = if before.is_some() { ImportEffect::Updated } else { ImportEffect::Created };
        let block = match (before.is_some_and(is_blocked), is_blocked(after)) {
            (false, true) => Some(ImportEffect::Blocked),
            (true, false) => Some(ImportEffect::Unblocked),
            _ => None,
        };
        for effect in [write].into_iter().chain(block) {
            let count = &mut self.counts[effect as usize];
            if *count == MAX_PER_EFFECT {
                continue;
            }
            *count += 1;
            let changed = before.filter(|_| effect == ImportEffect::Updated);
            self.users.push(PreviewedUser {
                effect,
                location,
                login: login(after),
                name: after.profile.name.clone(),
                fields: changed.map(|before| before.changed_fields(after)).unwrap_or_default(),
            });
        }
    }

    pub(super) fn finish(self) -> Vec<PreviewedUser> {
        self.users
    }
}

fn login(user: &User) -> String {
    let profile = &user.profile;
    let username = profile.username.as_ref().map(ToString::to_string);
    username
        .or_else(|| profile.email.as_ref().map(ToString::to_string))
        .or_else(|| profile.phone_number.as_ref().map(ToString::to_string))
        .unwrap_or_else(|| profile.sub.to_string())
}
