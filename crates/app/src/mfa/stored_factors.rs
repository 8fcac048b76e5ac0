use std::sync::Arc;

use userme_domain::{Factors, SealedSecret, Sub, User, UserKey};
use userme_ports::{FactorStore, SecretSealer, WriteError};

use crate::{
    AuthError, FindUsers,
    edit_users::{MAX_ATTEMPTS, contended},
};

const SEALING_BATCH: usize = 500;

/// The changes to factors that are no edit of their user, and so are not audited.
#[derive(Clone)]
pub(super) struct StoredFactors {
    pub(super) find: FindUsers,
    pub(super) store: Arc<dyn FactorStore>,
    pub(super) sealer: Arc<dyn SecretSealer>,
}

impl StoredFactors {
    /// Reads, changes and writes back, starting over if someone else wrote in between.
    pub(super) async fn change(
        &self,
        sub: &Sub,
        change: impl Fn(&mut Factors) -> Result<(), AuthError>,
    ) -> Result<User, AuthError> {
        for _ in 0..MAX_ATTEMPTS {
            let mut user = self.find.get(sub).await?;
            let mut factors = user.factors.clone();
            change(&mut factors)?;
            match self.store.replace_factors(&user, &factors).await {
                Err(WriteError::Stale) => continue,
                outcome => outcome?,
            }
            user.factors = factors;
            return Ok(user);
        }
        Err(contended().into())
    }

    pub(super) async fn encrypt_plain_secrets(&self) -> Result<(), AuthError> {
        while self.sealer.encrypts() {
            let mut changed = 0;
            for sub in self.store.with_plain_secrets(SEALING_BATCH).await? {
                changed += usize::from(self.encrypt_secrets_of(&sub).await?);
            }
            if changed == 0 {
                break;
            }
        }
        Ok(())
    }

    /// `false` if it wrote nothing, as when another replica is doing the same.
    async fn encrypt_secrets_of(&self, sub: &Sub) -> Result<bool, AuthError> {
        let Some(user) = self.find.by_key(&UserKey::Sub(sub.clone())).await? else {
            return Ok(false);
        };
        let mut factors = user.factors.clone();
        let apps: Vec<_> = factors.apps_mut().collect();
        for app in
            apps.into_iter().filter(|app| app.secret.reveal().starts_with(SealedSecret::PLAIN))
        {
            app.secret = self.sealer.seal(&self.sealer.open(&app.secret).await?).await?;
        }
        match self.store.replace_factors(&user, &factors).await {
            Err(WriteError::Stale) => Ok(false),
            outcome => Ok(outcome.map(|()| factors != user.factors)?),
        }
    }
}
