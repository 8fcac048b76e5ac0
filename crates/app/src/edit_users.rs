use std::sync::Arc;

use userme_domain::{
    Action, Actor, AuditEntry, CREATED_BY_OPERATOR, Edit, Group, Invalid, Permission, Profile,
    ProfilePatch, Provider, Status, Sub, Timestamp, User, UserKey,
};
use userme_ports::{Clock, ServiceKeyStore, StoreError, UserWriter, WriteError};

use crate::{
    FindUsers, UserError,
    permissions::{require_permission, require_reach},
};

const AUTHORITY: &str = "authority";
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
    service_keys: Option<Arc<dyn ServiceKeyStore>>,
}

impl EditUsers {
    pub fn new(find: FindUsers, writer: Arc<dyn UserWriter>, clock: Arc<dyn Clock>) -> Self {
        Self { find, writer, clock, service_keys: None }
    }

    /// Lets service keys make changes. Each is checked again in `store` when its change commits.
    pub fn with_service_keys(self, store: Arc<dyn ServiceKeyStore>) -> Self {
        Self { service_keys: Some(store), ..self }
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
        require_permission(actor, Permission::EditUsers)?;
        self.insert(actor, sub, patch).await
    }

    /// [`Self::create`], for a use case that has checked a permission of its own.
    pub(crate) async fn insert(
        &self,
        actor: &Actor,
        sub: Option<Sub>,
        patch: ProfilePatch,
    ) -> Result<User, UserError> {
        let now = self.clock.now();
        let mut user = User::new(Profile::new(sub.unwrap_or_else(Sub::generate)));
        user.profile.user_source = Some(CREATED_BY_OPERATOR);
        (user.profile.created_at, user.profile.updated_at) = (Some(now), Some(now));
        let blank = user.clone();
        let email_verified = patch.email_verified;
        user.set_support(patch.support.unwrap_or_default());
        patch.apply(&mut user.profile)?;
        require_reach(actor, &user)?;
        user.note_operators_addresses(&blank, email_verified);
        if self.find.username_is_taken(&user.profile, false).await? {
            return Err(UserError::Taken("username"));
        }
        self.check_actor(actor).await?;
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
            let before = user.clone();
            if let Some(status) = patch.status {
                user.set_status(status);
            }
            if let Some(is_support) = patch.support {
                user.set_support(is_support);
            }
            patch.clone().apply(&mut user.profile)?;
            user.note_operators_addresses(&before, patch.email_verified);
            Ok(())
        };
        self.edit(request, Action::Update, update).await
    }

    pub async fn block(&self, request: &EditRequest) -> Result<User, UserError> {
        self.change(request, Action::Block, |user, _| user.set_status(Status::Blocked)).await
    }

    /// Gives a blocked user the status that they had before. It does not approve a pending one.
    pub async fn unblock(&self, request: &EditRequest) -> Result<User, UserError> {
        self.change(request, Action::Unblock, |user, _| user.unblock()).await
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
        require_permission(&request.actor, Permission::EditUsers)?;
        for _ in 0..MAX_ATTEMPTS {
            let user = self.read(request).await?;
            let audit =
                AuditEntry::new(self.clock.now(), &request.actor, Action::Delete, &request.sub);
            self.check_authority(&request.actor, &user).await?;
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
        let permission = match action {
            Action::Block | Action::Unblock => Permission::SupportUsers,
            _ => Permission::EditUsers,
        };
        require_permission(&request.actor, permission)?;
        for _ in 0..MAX_ATTEMPTS {
            let before = self.read(request).await?;
            let mut after = before.clone();
            let now = self.clock.now();
            let by_owner = request.actor.is_owner();
            change(&mut after, now)?;
            require_reach(&request.actor, &after)?;
            after.settle_edit(&before, self.find.region(), by_owner);
            if after == before {
                return Ok(after);
            }
            if after.profile.username != before.profile.username
                && self.find.username_is_taken(&after.profile, by_owner).await?
            {
                return Err(UserError::Taken("username"));
            }
            if after.profile != before.profile {
                after.profile.updated_at = Some(now);
            }
            let mut audit = AuditEntry::new(now, &request.actor, action, &request.sub);
            audit.fields = before.changed_fields(&after);
            self.check_authority(&request.actor, &before).await?;
            match self.writer.update(&before, &after, &audit).await {
                Err(WriteError::Stale) => {}
                outcome => return Ok(outcome.map(|()| after)?),
            }
        }
        Err(contended())
    }

    /// The write is conditional on `stored`, so an owner's authority cannot end between this and the commit.
    async fn check_authority(&self, actor: &Actor, stored: &User) -> Result<(), UserError> {
        match actor {
            Actor::SignedIn(authority) if *authority.sub() == stored.profile.sub => {
                if authority.holds_for(stored) { Ok(()) } else { Err(lost_authority()) }
            }
            _ => self.check_actor(actor).await,
        }
    }

    async fn check_actor(&self, actor: &Actor) -> Result<(), UserError> {
        let Actor::Key(key) = actor else { return check_authority_of(actor, &self.find).await };
        let store = self.service_keys.as_ref().ok_or_else(lost_authority)?;
        match store.key_by_digest(&key.digest).await? {
            Some(key) if !key.has_expired(self.clock.now()) => Ok(()),
            _ => Err(lost_authority()),
        }
    }

    /// The user, for a change that is stored beside them and not in them, once its actor has been checked.
    pub(crate) async fn authorize(
        &self,
        request: &EditRequest,
        permission: Permission,
    ) -> Result<User, UserError> {
        require_permission(&request.actor, permission)?;
        let user = self.read(request).await?;
        self.check_authority(&request.actor, &user).await?;
        Ok(user)
    }

    async fn read(&self, request: &EditRequest) -> Result<User, UserError> {
        let user = self.find.get(&request.sub).await?;
        require_reach(&request.actor, &user)?;
        match &request.if_version {
            Some(versions) if !versions.contains(&user.profile.version()) => {
                Err(UserError::Changed)
            }
            _ => Ok(user),
        }
    }
}

/// Refuses a signed-in actor who has been blocked, demoted or signed out since their request began.
pub(crate) async fn check_authority_of(actor: &Actor, find: &FindUsers) -> Result<(), UserError> {
    let Actor::SignedIn(authority) = actor else { return Ok(()) };
    match find.by_key(&UserKey::Sub(authority.sub().clone())).await? {
        Some(user) if authority.holds_for(&user) => Ok(()),
        _ => Err(lost_authority()),
    }
}

fn lost_authority() -> UserError {
    Invalid::new(AUTHORITY, "ended before the change was stored, so nothing has changed").into()
}

/// Whether a change was refused because its actor was blocked, demoted or signed out meanwhile.
pub fn is_lost_authority(invalid: &Invalid) -> bool {
    invalid.field == AUTHORITY
}

pub(crate) fn contended() -> UserError {
    StoreError::Unavailable("too many concurrent edits of one user".into()).into()
}
