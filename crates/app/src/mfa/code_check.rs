//! Checks a code from an app, or a recovery code, and uses it up.

use std::sync::Arc;

use chrono::TimeDelta;
use userme_domain::{Action, Factors, Invalid, RECOVERY_CODE, TOTP, TotpKey, User};
use userme_ports::{Clock, FactorEvent, Language};

use super::{stored_factors::StoredFactors, totp};
use crate::{
    AuthError, EditRequest, EditUsers, UserError,
    rate_limit::{Limit, RateLimiter},
    verification::Notices,
};

/// For one account, whichever challenge or address they come from.
const WRONG_CODES: i32 = 10;
const WINDOW: TimeDelta = TimeDelta::minutes(15);
const FIELD: &str = "code";

#[derive(Clone)]
pub(crate) struct CodeCheck {
    pub(super) stored: StoredFactors,
    pub(super) edit: EditUsers,
    pub(super) limiter: RateLimiter,
    pub(super) clock: Arc<dyn Clock>,
    pub(super) notices: Option<Notices>,
}

impl CodeCheck {
    /// The name of the kind that the code was. It is counted before it is checked, and forgiven if it is right.
    pub(crate) async fn verify(
        &self,
        user: &User,
        typed: &str,
        language: Language,
    ) -> Result<&'static str, AuthError> {
        let limit = wrong_code_limit(user).ok_or(AuthError::WrongSecondFactor)?;
        let charge = self.limiter.acquire(&[limit]).await?;
        let kind = match totp::digits(typed) {
            Some(digits) => self.by_app(user, &digits).await.map(|()| TOTP),
            None => self.by_recovery_code(user, typed, language).await.map(|()| RECOVERY_CODE),
        }?;
        self.limiter.refund(charge).await?;
        Ok(kind)
    }

    async fn by_app(&self, user: &User, digits: &str) -> Result<(), AuthError> {
        let sub = &user.profile.sub;
        // First, so that a secret that cannot be opened costs the user no guess.
        let mut keys = Vec::new();
        for factor in user.factors.list() {
            let Some(app) = factor.totp() else { continue };
            let secret = self.stored.sealer.open(&app.secret).await?;
            keys.push((&factor.id, TotpKey::new(secret, app.parameters)?));
        }
        let count = |factors: &mut Factors| {
            factors.count_guess().then_some(()).ok_or(AuthError::AppsLocked)
        };
        self.stored.change(sub, count).await?;
        let now = self.clock.now();
        let matched =
            keys.iter().find_map(|(id, key)| Some((id, totp::matching_step(key, digits, now)?)));
        let (id, step) = matched.ok_or(AuthError::WrongSecondFactor)?;
        let use_up = |factors: &mut Factors| {
            factors.use_totp(id, step, now).then_some(()).ok_or(AuthError::WrongSecondFactor)
        };
        self.stored.change(sub, use_up).await.map(drop)
    }

    async fn by_recovery_code(
        &self,
        user: &User,
        typed: &str,
        language: Language,
    ) -> Result<(), AuthError> {
        let sub = &user.profile.sub;
        let use_up = |user: &mut User, _| {
            let is_right = user.factors.use_recovery_code(sub, typed);
            is_right.then_some(()).ok_or_else(|| Invalid::new(FIELD, "is wrong"))
        };
        match self.edit.edit(&EditRequest::by_owner(sub), Action::UseRecoveryCode, use_up).await {
            Err(UserError::Invalid(invalid)) if invalid.field == FIELD => {
                return Err(AuthError::WrongSecondFactor);
            }
            outcome => outcome?,
        };
        if let Some(notices) = &self.notices {
            notices.of_factors(user, FactorEvent::RecoveryCodeUsed, language).await;
        }
        Ok(())
    }
}

/// `None` for a user who has no factor.
pub(crate) fn wrong_code_limit(user: &User) -> Option<Limit> {
    // With the oldest factor in the key, a user who enrols anew after a reset starts with no failures.
    let account = format!("{} {}", user.factors.list().first()?.id, user.profile.sub);
    Some(Limit::new("wrong codes for this account", &account, WRONG_CODES, WINDOW))
}
