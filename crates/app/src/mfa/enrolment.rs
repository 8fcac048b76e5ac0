//! Stores a factor that its user has just proved: on their account's page, or in a sign-in that requires one.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use userme_domain::{
    Action, Factor, FactorKind, Invalid, RecoveryCodes, Totp, TotpKey, TotpParameters, User,
};
use userme_ports::{Clock, FactorEvent, Language, SecretSealer, StoreError};

use super::totp::{self, TotpSetup};
use crate::{
    AuthError, EditRequest, EditUsers, FindUsers, ephemeral::Record, verification::Notices,
};

/// The secret of an app that has not shown a code yet, in base32. It is kept only in an encrypted record.
#[derive(Serialize, Deserialize)]
pub(crate) struct TotpSecret(String);

impl Record for TotpSecret {}

impl TotpSecret {
    pub(crate) fn generate() -> Self {
        Self(TotpKey::generate().base32())
    }

    fn key(&self) -> Result<TotpKey, Invalid> {
        TotpKey::from_base32(&self.0, TotpParameters::default())
    }
}

/// A factor that has been added.
#[non_exhaustive]
pub struct Enrolled {
    pub user: User,
    pub id: String,
    /// For a user who had none. They cannot be shown again.
    pub recovery_codes: Option<RecoveryCodes>,
}

#[derive(Clone)]
pub(crate) struct Enrolment {
    pub(super) service: String,
    pub(super) find: FindUsers,
    pub(super) edit: EditUsers,
    pub(super) sealer: Arc<dyn SecretSealer>,
    pub(super) clock: Arc<dyn Clock>,
    pub(super) notices: Option<Notices>,
}

impl Enrolment {
    pub(crate) fn setup(&self, secret: &TotpSecret, user: &User) -> Result<TotpSetup, Invalid> {
        Ok(TotpSetup::new(&secret.key()?, &self.service, user))
    }

    /// The app, if `code` comes from it. That code counts as used.
    pub(crate) async fn prove_app(
        &self,
        secret: &TotpSecret,
        code: &str,
    ) -> Result<FactorKind, AuthError> {
        let key = secret.key()?;
        let step =
            totp::digits(code).and_then(|code| totp::matching_step(&key, &code, self.clock.now()));
        let step = step.ok_or(AuthError::WrongSecondFactor)?;
        let sealed = self.sealer.seal(key.reveal()).await?;
        Ok(FactorKind::Totp(Totp::new(sealed, key.parameters(), step)))
    }

    /// `may_add` is asked of the stored user as the change commits.
    pub(crate) async fn add(
        &self,
        request: &EditRequest,
        factor: Factor,
        session: Option<&str>,
        language: Language,
        may_add: impl Fn(&User) -> Result<(), Invalid>,
    ) -> Result<Enrolled, AuthError> {
        let codes = RecoveryCodes::generate();
        let add = |user: &mut User, now| {
            may_add(user)?;
            user.add_factor(factor.clone(), session, now)?;
            if user.factors.recovery_codes_left() == 0 {
                user.set_recovery_codes(&codes);
            }
            Ok(())
        };
        let user = self.edit.edit(request, Action::AddFactor, add).await?;
        // A team's own store may drop what it does not know, and the user must not think that they are protected.
        if self.find.get(&request.sub).await?.factors.is_empty() {
            return Err(
                StoreError::Unexpected("the store does not keep User::factors".into()).into()
            );
        }
        if let Some(notices) = &self.notices {
            notices.of_factors(&user, FactorEvent::Added, language).await;
        }
        let recovery_codes = user.has_recovery_codes(&codes).then_some(codes);
        Ok(Enrolled { user, id: factor.id, recovery_codes })
    }
}
