use std::sync::Arc;

use userme_domain::{
    Action, Actor, AuditEntry, Edit, Group, Invalid, Profile, ProfilePatch, Provider, Status, Sub,
    Timestamp, User,
};
use userme_ports::{Clock, StoreError, UserWriter, WriteError};

use crate::{FindUsers, UserError};

const CREATED_HERE: i32 = 1;
/// Each lost race means that another edit won, so only a flood of edits to one user ends here.
pub(crate) const MAX_ATTEMPTS: usize = 100;

/// Who edits whom.
#[derive(Debug, Clone)]
pub struct EditRequest {
    pub actor: Actor,
    pub sub: Sub,
    /// If given, the edit applies only while [`Profile::version`] is one of these.
    pub if_version: Option<Vec<String>>,
}

impl EditRequest {
    pub fn new(actor: Actor, sub: Sub) -> Self {
        Self { actor, sub, if_version: None }
    }

    pub(crate) fn by_owner(sub: &Sub) -> Self {
        Self::new(Actor::Owner(sub.clone()), sub.clone())
    }
}

/// Creates, changes and deletes users, each time with an audit entry.
#[derive(Clone)]
pub struct EditUsers {
    find: FindUsers,
    writer: Arc<dyn UserWriter>,
    clock: Arc<dyn Clock>,
}

impl EditUsers {
    pub fn new(find: FindUsers, writer: Arc<dyn UserWriter>, clock: Arc<dyn Clock>) -> Self {
        Self { find, writer, clock }
    }

    /// For the constructor of a use case that edits users, and needs the same ports.
    pub(crate) fn ports(&self) -> (FindUsers, Arc<dyn UserWriter>, Arc<dyn Clock>) {
        (self.find.clone(), self.writer.clone(), self.clock.clone())
    }

    pub async fn create(
        &self,
        actor: &Actor,
        sub: Option<Sub>,
        patch: ProfilePatch,
    ) -> Result<User, UserError> {
        let now = self.clock.now();
        let mut user = User::new(Profile::new(sub.unwrap_or_else(Sub::generate)));
        user.profile.user_source = Some(CREATED_HERE);
        (user.profile.created_at, user.profile.updated_at) = (Some(now), Some(now));
        patch.apply(&mut user.profile)?;
        if self.find.username_is_taken(&user.profile, false).await? {
            return Err(UserError::Taken("username"));
        }
        self.writer
            .create(&user, &AuditEntry::new(now, actor, Action::Create, &user.profile.sub))
            .await?;
        Ok(user)
    }

    pub async fn update(
        &self,
        request: &EditRequest,
        mut patch: ProfilePatch,
    ) -> Result<User, UserError> {
        patch.updated_at = Edit::Keep;
        let update = |user: &mut User, _| {
            if let Some(status) = patch.status {
                user.set_status(status);
            }
            patch.clone().apply(&mut user.profile)
        };
        self.edit(request, Action::Update, update).await
    }

    pub async fn block(&self, request: &EditRequest) -> Result<User, UserError> {
        self.change(request, Action::Block, |user, _| user.set_status(Status::Blocked)).await
    }

    /// Makes a blocked user active. It does not approve a pending one.
    pub async fn unblock(&self, request: &EditRequest) -> Result<User, UserError> {
        let unblock = |user: &mut User, _| {
            if user.profile.status == Status::Blocked {
                user.set_status(Status::Active);
            }
        };
        self.change(request, Action::Unblock, unblock).await
    }

    /// Ends every token issued so far, by any issuer.
    pub async fn sign_out(&self, request: &EditRequest) -> Result<User, UserError> {
        self.change(request, Action::SignOut, |user, now| user.sign_out(now, |_| false)).await
    }

    pub async fn join_group(
        &self,
        request: &EditRequest,
        group: &Group,
    ) -> Result<User, UserError> {
        let join = |user: &mut User, _| {
            if !user.profile.groups.contains(group) {
                user.profile.groups.push(group.clone());
            }
            user.profile.validate()
        };
        self.edit(request, Action::Update, join).await
    }

    pub async fn leave_group(&self, request: &EditRequest, id: &str) -> Result<User, UserError> {
        self.change(request, Action::Update, |user, _| {
            user.profile.groups.retain(|group| group.id != id)
        })
        .await
    }

    /// Links the provider, in the place of an earlier link with the same id.
    pub async fn link_provider(
        &self,
        request: &EditRequest,
        provider: &Provider,
    ) -> Result<User, UserError> {
        let link = |user: &mut User, _| {
            let providers = &mut user.profile.providers;
            let place = providers
                .iter()
                .position(|linked| linked.id == provider.id)
                .unwrap_or(providers.len());
            providers.retain(|linked| linked.id != provider.id);
            providers.insert(place, provider.clone());
            user.profile.validate()
        };
        self.edit(request, Action::Update, link).await
    }

    pub async fn unlink_provider(
        &self,
        request: &EditRequest,
        id: &str,
    ) -> Result<User, UserError> {
        self.change(request, Action::Update, |user, _| user.unlink(id)).await
    }

    pub async fn delete(&self, request: &EditRequest) -> Result<(), UserError> {
        for _ in 0..MAX_ATTEMPTS {
            let user = self.read(request).await?;
            let audit =
                AuditEntry::new(self.clock.now(), &request.actor, Action::Delete, &request.sub);
            match self.writer.delete(&user, &audit).await {
                Err(WriteError::Stale) => {}
                outcome => return Ok(outcome?),
            }
        }
        Err(contended())
    }

    /// An edit that cannot be invalid.
    pub(crate) async fn change(
        &self,
        request: &EditRequest,
        action: Action,
        change: impl Fn(&mut User, Timestamp),
    ) -> Result<User, UserError> {
        let edit = |user: &mut User, now| {
            change(user, now);
            Ok(())
        };
        self.edit(request, action, edit).await
    }

    /// Reads, changes and writes back, starting over if someone else wrote in between.
    pub(crate) async fn edit(
        &self,
        request: &EditRequest,
        action: Action,
        change: impl Fn(&mut User, Timestamp) -> Result<(), Invalid>,
    ) -> Result<User, UserError> {
        for _ in 0..MAX_ATTEMPTS {
            let before = self.read(request).await?;
            let (mut after, now) = (before.clone(), self.clock.now());
            change(&mut after, now)?;
            after.settle_anonymity();
            after.profile.has_password |= after.password_hash.is_some();
            if after == before {
                return Ok(after);
            }
            let self_chosen = matches!(request.actor, Actor::Owner(_));
            if after.profile.username != before.profile.username
                && self.find.username_is_taken(&after.profile, self_chosen).await?
            {
                return Err(UserError::Taken("username"));
            }
            if after.profile != before.profile {
                after.profile.updated_at = Some(now);
            }
            let mut audit = AuditEntry::new(now, &request.actor, action, &request.sub);
            audit.fields = before.changed_fields(&after);
            match self.writer.update(&before, &after, &audit).await {
                Err(WriteError::Stale) => {}
                outcome => return Ok(outcome.map(|()| after)?),
            }
        }
        Err(contended())
    }

    async fn read(&self, request: &EditRequest) -> Result<User, UserError> {
        let user = self.find.get(&request.sub).await?;
        match &request.if_version {
            Some(versions) if !versions.contains(&user.profile.version()) => {
                Err(UserError::Changed)
            }
            _ => Ok(user),
        }
    }
}

pub(crate) fn contended() -> UserError {
    StoreError::Unavailable("too many concurrent edits of one user".into()).into()
}
