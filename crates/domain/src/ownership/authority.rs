//! Authority is checked when a change commits, not only when it begins.

use crate::{Role, Status, Sub, Timestamp, User};

/// What let a signed-in user begin a change.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Authority {
    sub: Sub,
    /// `None` for an owner.
    role: Option<Role>,
    status: Status,
    session: Option<String>,
    signed_out_at: Option<Timestamp>,
    demotions: u32,
}

impl Authority {
    /// Over the user's own account.
    pub fn of_owner(user: &User, session: Option<&str>) -> Self {
        Self {
            sub: user.profile.sub.clone(),
            role: None,
            status: user.profile.status,
            session: session.map(str::to_owned),
            signed_out_at: user.signed_out_at,
            demotions: user.ownership.demotions,
        }
    }

    /// Over every account.
    pub fn of_administrator(user: &User, session: Option<&str>) -> Self {
        Self::of_staff(user, Role::Administrator, session)
    }

    /// Over other accounts, as far as `role` goes.
    pub fn of_staff(user: &User, role: Role, session: Option<&str>) -> Self {
        Self { role: Some(role), ..Self::of_owner(user, session) }
    }

    /// `None` for an owner.
    pub fn role(&self) -> Option<Role> {
        self.role
    }

    /// Whose it is.
    pub fn sub(&self) -> &Sub {
        &self.sub
    }

    pub fn is_administrator(&self) -> bool {
        self.role == Some(Role::Administrator)
    }

    /// Whether its user, who is now `user`, still has it. That of staff does not come back with an unblock.
    pub fn holds_for(&self, user: &User) -> bool {
        let is_signed_in = match &self.session {
            Some(id) => user.has_session(id),
            None => user.signed_out_at == self.signed_out_at,
        };
        let has_role = match self.role {
            Some(role) => {
                user.active_role() == Some(role) && user.ownership.demotions == self.demotions
            }
            None => [self.status, Status::Active].contains(&user.profile.status),
        };
        is_signed_in && has_role
    }
}

impl User {
    /// How often they have lost a role, by a block or otherwise.
    pub fn demotions(&self) -> u32 {
        self.ownership.demotions
    }
}
