use userme_domain::{Actor, Group, Invalid, Permission, Sub};

use super::notes::Notes;
use crate::{
    EditRequest, EditUsers, MAX_PAGE_SIZE, UserError, is_lost_authority, require_permission,
};

pub const MAX_BULK_USERS: usize = MAX_PAGE_SIZE;

/// What is done to each of many users.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum BulkChange {
    /// With this reason, unless it is blank.
    Block(String),
    Unblock,
    SignOut,
    JoinGroup(Group),
    LeaveGroup(Group),
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct BulkReport {
    pub done: usize,
    /// The users who were left as they are, each with the cause.
    pub failed: Vec<(Sub, UserError)>,
}

/// Changes many users, each in a transaction and with an audit entry of their own.
#[derive(Clone)]
pub struct BulkEdit {
    edit: EditUsers,
    notes: Notes,
}

impl BulkEdit {
    pub fn new(edit: EditUsers, notes: Notes) -> Self {
        Self { edit, notes }
    }

    /// The users whom [`Self::run`] would change, each once. No one blocks or signs out themselves this way.
    pub fn plan(
        &self,
        actor: &Actor,
        change: &BulkChange,
        mut subs: Vec<Sub>,
    ) -> Result<Vec<Sub>, Invalid> {
        require_permission(actor, Permission::EditUsers)?;
        subs.sort();
        subs.dedup();
        if let (Actor::SignedIn(authority), BulkChange::Block(_) | BulkChange::SignOut) =
            (actor, change)
        {
            subs.retain(|sub| sub != authority.sub());
        }
        let first = subs.first().ok_or_else(|| Invalid::new("selection", "is empty"))?;
        if subs.len() > MAX_BULK_USERS {
            return Err(Invalid::new(
                "selection",
                format!("has more than {MAX_BULK_USERS} entries"),
            ));
        }
        if let BulkChange::Block(reason) = change
            && !reason.trim().is_empty()
        {
            self.notes.write("reason", reason, &EditRequest::new(actor.clone(), first.clone()))?;
        }
        Ok(subs)
    }

    /// A user who cannot be changed does not stop the others. An outage does, and the rest are reported as failed.
    pub async fn run(
        &self,
        actor: &Actor,
        change: &BulkChange,
        subs: Vec<Sub>,
    ) -> Result<BulkReport, UserError> {
        let mut report = BulkReport::default();
        let mut subs = self.plan(actor, change, subs)?.into_iter();
        while let Some(sub) = subs.next() {
            match self.apply(&EditRequest::new(actor.clone(), sub.clone()), change).await {
                Ok(()) => report.done += 1,
                Err(UserError::Invalid(invalid)) if is_lost_authority(&invalid) => {
                    return Err(invalid.into());
                }
                Err(outage @ UserError::Store(_)) => report
                    .failed
                    .extend([sub].into_iter().chain(&mut subs).map(|sub| (sub, outage.clone()))),
                Err(error) => report.failed.push((sub, error)),
            }
        }
        Ok(report)
    }

    async fn apply(&self, request: &EditRequest, change: &BulkChange) -> Result<(), UserError> {
        match change {
            BulkChange::Block(reason) => self.notes.block(request, reason).await,
            BulkChange::Unblock => self.edit.unblock(request).await,
            BulkChange::SignOut => self.edit.sign_out(request).await,
            BulkChange::JoinGroup(group) => self.edit.join_group(request, group).await,
            BulkChange::LeaveGroup(group) => self.edit.leave_group(request, &group.id).await,
        }
        .map(drop)
    }
}
