//! Who may look after other users, and how far.

use crate::{InternalUserType, Status, User};

/// A role that opens the console and the admin API. It is no part of the profile.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    Administrator,
    /// Solves tickets: finds, unlocks, blocks and invites users, and keeps notes on them.
    Support,
}

/// One kind of thing that staff and service keys may be allowed to do.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Permission {
    /// Find users, and read their profiles, devices, sign-ins and notes.
    ReadUsers,
    /// Block, unblock, unlock and invite users, and add notes.
    SupportUsers,
    /// Create, change, sign out and delete users.
    EditUsers,
    ReadAudit,
    /// Import and export, manage service keys, and change staff.
    Administer,
}

impl Role {
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Administrator => "administrator",
            Self::Support => "support",
        }
    }

    pub fn may(self, permission: Permission) -> bool {
        self == Self::Administrator
            || matches!(permission, Permission::ReadUsers | Permission::SupportUsers)
    }
}

impl User {
    /// Their role, whatever their status. An administrator's includes that of support.
    pub fn role(&self) -> Option<Role> {
        match self.profile.internal_user_type {
            Some(InternalUserType::Administrator) => Some(Role::Administrator),
            _ => self.ownership.support.then_some(Role::Support),
        }
    }

    /// The role that they can use now.
    pub fn active_role(&self) -> Option<Role> {
        self.role().filter(|_| self.profile.status == Status::Active)
    }

    pub fn set_support(&mut self, is_support: bool) {
        self.ownership.support = is_support;
    }
}
