use std::{sync::Arc, time::Duration};

use chrono::TimeDelta;
use userme_domain::{
    Action, Actor, AuditEntry, Invalid, KeyScope, Permission, ServiceKey, excerpt,
};
use userme_ports::{Clock, ServiceKeyStore, StoreError};

use crate::{FindUsers, UserError, edit_users::check_authority_of, require_permission};

const MAX_KEYS: usize = 1000;
pub const MAX_KEY_LIFETIME: TimeDelta = TimeDelta::days(3650);
/// How exact a key's last use is. Most requests then write nothing.
const LAST_USE_STEP: TimeDelta = TimeDelta::minutes(1);
/// A read must not wait for the writer, which an import may hold.
const LAST_USE_PATIENCE: Duration = Duration::from_millis(250);

/// Makes, lists, revokes and checks the keys of back ends.
#[derive(Clone)]
pub struct ServiceKeys {
    store: Arc<dyn ServiceKeyStore>,
    find: FindUsers,
    clock: Arc<dyn Clock>,
}

impl ServiceKeys {
    pub fn new(store: Arc<dyn ServiceKeyStore>, find: FindUsers, clock: Arc<dyn Clock>) -> Self {
        Self { store, find, clock }
    }

    /// Returns the secret, which cannot be read again. Without a `lifetime` it never expires.
    pub async fn create(
        &self,
        actor: &Actor,
        name: &str,
        scopes: Vec<KeyScope>,
        lifetime: Option<TimeDelta>,
    ) -> Result<String, UserError> {
        let now = self.clock.now();
        let (mut key, secret) = ServiceKey::generate(name, scopes, now)?;
        if lifetime.is_some_and(|time| !(TimeDelta::seconds(1)..=MAX_KEY_LIFETIME).contains(&time))
        {
            let reason = format!("must be from 1 second to {} days", MAX_KEY_LIFETIME.num_days());
            return Err(Invalid::new("ttl", reason).into());
        }
        key.expires_at = lifetime.map(|lifetime| now + lifetime);
        let audit = self.authorize(actor, Action::CreateKey, name).await?;
        if self.list().await?.len() >= MAX_KEYS {
            return Err(Invalid::new("keys", format!("has more than {MAX_KEYS} entries")).into());
        }
        match self.store.add_key(&key, &audit).await? {
            true => Ok(secret),
            false => Err(Invalid::new("name", "is already that of another key").into()),
        }
    }

    /// By name, with those that have expired.
    pub async fn list(&self) -> Result<Vec<ServiceKey>, StoreError> {
        self.store.all_keys().await
    }

    pub async fn revoke(&self, actor: &Actor, name: &str) -> Result<(), UserError> {
        ServiceKey::check_name(name)?;
        let audit = self.authorize(actor, Action::RevokeKey, name).await?;
        match self.store.remove_key(name, &audit).await? {
            true => Ok(()),
            false => Err(Invalid::new("name", format!("\"{}\" is no key", excerpt(name))).into()),
        }
    }

    /// The back end that holds this secret. `None` if it is unknown, revoked or expired.
    pub async fn authenticate(&self, secret: &str) -> Result<Option<Actor>, StoreError> {
        let now = self.clock.now();
        let key = self.store.key_by_digest(&ServiceKey::digest_of(secret)).await?;
        let Some(key) = key.filter(|key| !key.has_expired(now)) else { return Ok(None) };
        if key.last_used_at.is_none_or(|time| now - time >= LAST_USE_STEP) {
            // If this fails, the next request tries again.
            let note = self.store.note_key_use(&key.digest, now);
            let _ = tokio::time::timeout(LAST_USE_PATIENCE, note).await;
        }
        Ok(Some(Actor::Key(Box::new(key))))
    }

    async fn authorize(
        &self,
        actor: &Actor,
        action: Action,
        name: &str,
    ) -> Result<AuditEntry, UserError> {
        require_permission(actor, Permission::Administer)?;
        check_authority_of(actor, &self.find).await?;
        Ok(AuditEntry::without_user(self.clock.now(), actor, action, vec![name.to_owned()]))
    }
}
