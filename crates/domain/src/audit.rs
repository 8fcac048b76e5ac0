use std::fmt;

use crate::{Authority, Permission, Role, ServiceKey, Sub, Timestamp, User};

/// Who made a change.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Actor {
    Administrator(Sub),
    /// The user whom the change is about.
    Owner(Sub),
    /// An owner or a member of staff, whose authority is checked again when the change commits.
    SignedIn(Authority),
    /// A back end. Its key is checked again when the change commits.
    Key(Box<ServiceKey>),
    /// A command, run by this account of the operating system.
    Command(String),
    /// An issuer whose first token created the user.
    Issuer(String),
    /// Someone who has proved a phone that the user only claimed.
    PhoneHolder,
    /// The server, removing what is no longer used.
    Expiry,
}

impl Actor {
    /// Whether it is the user whom the change is about.
    pub fn is_owner(&self) -> bool {
        match self {
            Self::SignedIn(authority) => authority.role().is_none(),
            other => matches!(other, Self::Owner(_)),
        }
    }

    /// Only a role or a key limits this. What owners and issuers may do is up to each use case.
    pub fn may(&self, permission: Permission) -> bool {
        match self {
            Self::SignedIn(authority) => authority.role().is_none_or(|role| role.may(permission)),
            Self::Key(key) => key.may(permission),
            _ => true,
        }
    }

    /// Whether `user` is within its reach. Staff are only in that of administrators, even while blocked.
    pub fn may_act_on(&self, user: &User) -> bool {
        user.role().is_none() || self.may(Permission::Administer)
    }
}

impl fmt::Display for Actor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Administrator(sub) => write!(f, "admin:{sub}"),
            Self::Owner(sub) => write!(f, "user:{sub}"),
            Self::SignedIn(authority) if authority.is_administrator() => {
                write!(f, "admin:{}", authority.sub())
            }
            Self::SignedIn(authority) if authority.role() == Some(Role::Support) => {
                write!(f, "support:{}", authority.sub())
            }
            Self::SignedIn(authority) => write!(f, "user:{}", authority.sub()),
            Self::Key(key) => write!(f, "key:{}", key.name),
            Self::Command(account) => write!(f, "cli:{account}"),
            Self::Issuer(issuer) => write!(f, "issuer:{issuer}"),
            Self::PhoneHolder => f.write_str("phone holder"),
            Self::Expiry => f.write_str("expiry"),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Action {
    Create,
    Update,
    Block,
    Unblock,
    SignOut,
    SetPassword,
    Delete,
    Import,
    AddFactor,
    RemoveFactor,
    RenewRecoveryCodes,
    UseRecoveryCode,
    ResetMfa,
    // The actions below change no user. The trigger that feeds webhooks lists them, to pass over them.
    Export,
    Unlock,
    Invite,
    AddNote,
    RemoveNote,
    CreateKey,
    RevokeKey,
}

impl Action {
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Create => "create",
            Self::Update => "update",
            Self::Block => "block",
            Self::Unblock => "unblock",
            Self::SignOut => "sign_out",
            Self::SetPassword => "set_password",
            Self::Delete => "delete",
            Self::Import => "import",
            Self::AddFactor => "add_factor",
            Self::RemoveFactor => "remove_factor",
            Self::RenewRecoveryCodes => "renew_recovery_codes",
            Self::UseRecoveryCode => "use_recovery_code",
            Self::ResetMfa => "reset_mfa",
            Self::Export => "export",
            Self::Unlock => "unlock",
            Self::Invite => "invite",
            Self::AddNote => "add_note",
            Self::RemoveNote => "remove_note",
            Self::CreateKey => "create_key",
            Self::RevokeKey => "revoke_key",
        }
    }
}

/// One line of the audit trail. It names fields but holds no values, so it can outlive its user.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct AuditEntry {
    pub at: Timestamp,
    pub actor: String,
    pub action: String,
    pub sub: Sub,
    pub fields: Vec<String>,
}

impl AuditEntry {
    /// Whether the user made the change, themselves or through their issuer's token.
    pub fn is_self_service(&self) -> bool {
        self.actor.starts_with("user:") || self.actor.starts_with("issuer:")
    }

    /// An entry about no one user, such as that of an export. Its `sub` is empty.
    pub fn without_user(at: Timestamp, actor: &Actor, action: Action, fields: Vec<String>) -> Self {
        Self { fields, ..Self::new(at, actor, action, &Sub::from_stored(String::new())) }
    }

    pub fn new(at: Timestamp, actor: &Actor, action: Action, sub: &Sub) -> Self {
        Self {
            at,
            actor: actor.to_string(),
            action: action.as_str().to_owned(),
            sub: sub.clone(),
            fields: Vec::new(),
        }
    }
}
