//! Refuses what an actor's role or scopes do not allow.

use userme_domain::{Actor, Invalid, Permission, User};

/// [`UserError`](crate::UserError) cannot gain a variant, so a refusal is an `Invalid` of this field.
const PERMISSION: &str = "permission";

pub fn require_permission(actor: &Actor, permission: Permission) -> Result<(), Invalid> {
    let what = match permission {
        _ if actor.may(permission) => return Ok(()),
        Permission::ReadUsers => "reading users needs a role or the scope users:read",
        Permission::SupportUsers => "this change needs a role or the scope users:write",
        Permission::EditUsers => "this change needs an administrator or the scope users:write",
        Permission::ReadAudit => "the audit trail needs an administrator or the scope audit:read",
        _ => "this needs an administrator",
    };
    Err(Invalid::new(PERMISSION, what))
}

pub(crate) fn require_reach(actor: &Actor, user: &User) -> Result<(), Invalid> {
    let reason = "only an administrator can make or change an administrator or a member of support";
    if actor.may_act_on(user) { Ok(()) } else { Err(Invalid::new(PERMISSION, reason)) }
}

/// Whether something was refused because its actor is not allowed to do it.
pub fn is_forbidden(invalid: &Invalid) -> bool {
    invalid.field == PERMISSION
}
