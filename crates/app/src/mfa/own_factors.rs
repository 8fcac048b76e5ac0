//! What users do with their own factors. Each change needs a recent sign-in at the account's present level.

use std::sync::Arc;

use chrono::TimeDelta;
use userme_domain::{
    Action, Factor, FactorKind, Factors, Invalid, RecoveryCodes, User, excerpt, random_text,
};
use userme_ports::{Clock, FactorEvent, Language};

use super::{
    code_check::CodeCheck,
    dependencies::SecondFactors,
    enrolment::{Enrolled, Enrolment, TotpSecret},
    passkeys::{PasskeyAnswer, PasskeyCeremonies, PasskeyPrompt},
    policy::MfaPolicy,
    totp::TotpSetup,
};
use crate::{
    AuthError, Caller, EditUsers,
    account::{AccountError, SUDO_LIFETIME, SudoTokens},
    ephemeral::{Ephemeral, Key},
    rate_limit::{Limit, RateLimiter},
    session::RecentSignIn,
    verification::Notices,
};

/// For one user. Each stores a record, or sends a notice.
const CHANGES_HOURLY: i32 = 30;

pub struct OwnFactors {
    policy: MfaPolicy,
    edit: EditUsers,
    enrolment: Enrolment,
    passkeys: Option<PasskeyCeremonies>,
    recent_sign_in: RecentSignIn,
    sudo_tokens: SudoTokens,
    records: Ephemeral,
    limiter: RateLimiter,
    clock: Arc<dyn Clock>,
    notices: Option<Notices>,
}

impl OwnFactors {
    pub fn new(shared: &SecondFactors) -> Self {
        let SecondFactors {
            policy, edit, codes, enrolment, passkeys, recent_sign_in, records, ..
        } = shared.clone();
        let CodeCheck { limiter, clock, notices, .. } = codes;
        let sudo_tokens = recent_sign_in.sudo_tokens.clone();
        Self {
            policy,
            edit,
            enrolment,
            passkeys,
            recent_sign_in,
            sudo_tokens,
            records,
            limiter,
            clock,
            notices,
        }
    }

    pub fn policy(&self) -> &MfaPolicy {
        &self.policy
    }

    pub fn can_add_passkeys(&self) -> bool {
        self.policy.enabled && self.passkeys.is_some()
    }

    /// Whether it is a passkey that was made for another domain, and so cannot be used.
    pub fn is_orphaned(&self, factor: &Factor) -> bool {
        let domain = self.passkeys.as_ref().map(|passkeys| passkeys.webauthn.relying_party());
        factor.passkey().is_some_and(|passkey| Some(&passkey.relying_party) != domain.as_ref())
    }

    /// Makes a secret for an app, and gives the token that names it in this session. The account stays as it is.
    pub async fn begin_app(&self, caller: &Caller) -> Result<(String, TotpSetup), AuthError> {
        self.allow_adding(caller).await?;
        self.count_change(caller).await?;
        let token = random_text::<32>();
        let secret = TotpSecret::generate();
        self.records.put(&app_key(caller, &token), &secret, SUDO_LIFETIME).await?;
        Ok((token, self.enrolment.setup(&secret, &caller.user)?))
    }

    /// What [`Self::begin_app`] gave, for showing it again.
    pub async fn app_setup(&self, caller: &Caller, token: &str) -> Result<TotpSetup, AuthError> {
        let secret =
            self.records.get(&app_key(caller, token)).await?.ok_or_else(unknown_enrolment)?;
        Ok(self.enrolment.setup(&secret, &caller.user)?)
    }

    pub async fn add_app(
        &self,
        caller: &Caller,
        token: &str,
        code: &str,
        name: &str,
        language: Language,
    ) -> Result<Enrolled, AuthError> {
        Factor::check_name(name)?;
        self.allow_adding(caller).await?;
        let key = app_key(caller, token);
        let secret = self.records.get(&key).await?.ok_or_else(unknown_enrolment)?;
        let app = self.enrolment.prove_app(&secret, code).await?;
        if !self.records.remove(&key).await? {
            return Err(unknown_enrolment().into());
        }
        self.add(caller, app, name, language).await
    }

    pub async fn begin_passkey(&self, caller: &Caller) -> Result<PasskeyPrompt, AuthError> {
        self.allow_adding(caller).await?;
        self.count_change(caller).await?;
        self.passkeys()?.begin_registration(&caller.user).await
    }

    pub async fn add_passkey(
        &self,
        caller: &Caller,
        answer: PasskeyAnswer<'_>,
        name: &str,
        language: Language,
    ) -> Result<Enrolled, AuthError> {
        Factor::check_name(name)?;
        self.allow_adding(caller).await?;
        let passkey = self.passkeys()?.register(&caller.user, answer).await?;
        self.add(caller, FactorKind::Passkey(passkey), name, language).await
    }

    pub async fn remove(
        &self,
        caller: &Caller,
        id: &str,
        language: Language,
    ) -> Result<(), AuthError> {
        if caller.user.factors.list().iter().all(|factor| factor.id != id) {
            return Err(AccountError::Missing(format!("factor \"{}\"", excerpt(id))).into());
        }
        self.recent_sign_in.require(caller).await?;
        let remove = |user: &mut User, _| {
            user.factors.remove(id);
            match user.factors.is_empty() && self.policy.is_required_of(user) {
                true => {
                    Err(Invalid::new("factor", "is the last one, and this account must have one"))
                }
                false => Ok(()),
            }
        };
        let user = self.edit.edit(&caller.authorized_edit(), Action::RemoveFactor, remove).await?;
        self.notify(&user, FactorEvent::Removed, language).await;
        Ok(())
    }

    /// The earlier ones stop working.
    pub async fn renew_recovery_codes(
        &self,
        caller: &Caller,
        language: Language,
    ) -> Result<RecoveryCodes, AuthError> {
        self.recent_sign_in.require(caller).await?;
        self.count_change(caller).await?;
        let codes = RecoveryCodes::generate();
        let renew = |user: &mut User, _| {
            if user.factors.is_empty() {
                return Err(Invalid::new("recovery_codes", "need an app or a passkey first"));
            }
            user.set_recovery_codes(&codes);
            Ok(())
        };
        let user =
            self.edit.edit(&caller.authorized_edit(), Action::RenewRecoveryCodes, renew).await?;
        self.notify(&user, FactorEvent::RecoveryCodesRenewed, language).await;
        Ok(codes)
    }

    async fn allow_adding(&self, caller: &Caller) -> Result<(), AuthError> {
        if !self.policy.enabled {
            return Err(AuthError::Off("adding a second factor"));
        }
        if caller.user.is_anonymous() {
            return Err(AccountError::denied("an anonymous user has no second factor").into());
        }
        self.recent_sign_in.require(caller).await?;
        if caller.user.factors.list().len() >= Factors::MAX {
            return Err(
                Invalid::new("factors", format!("cannot be more than {}", Factors::MAX)).into()
            );
        }
        Ok(())
    }

    async fn add(
        &self,
        caller: &Caller,
        kind: FactorKind,
        name: &str,
        language: Language,
    ) -> Result<Enrolled, AuthError> {
        let is_first = caller.user.factors.is_empty();
        let is_as_authorized = |stored: &User| match is_first && !stored.factors.is_empty() {
            true => Err(Invalid::new("factors", "have changed meanwhile")),
            false => Ok(()),
        };
        let factor = Factor::new(kind, name, self.clock.now());
        let session = caller.token.session.as_deref();
        let request = caller.authorized_edit();
        let enrolled =
            self.enrolment.add(&request, factor, session, language, is_as_authorized).await?;
        if is_first {
            // The session has just given both factors. The codes must be shown even if this fails.
            let caller =
                Caller { token: caller.token.clone(), user: Arc::new(enrolled.user.clone()) };
            let _ = self.sudo_tokens.grant(SudoTokens::prepare(&caller)).await;
        }
        Ok(enrolled)
    }

    async fn count_change(&self, caller: &Caller) -> Result<(), AuthError> {
        let sub = caller.user.profile.sub.as_str();
        let limit =
            Limit::new("changes of second factors", sub, CHANGES_HOURLY, TimeDelta::hours(1));
        self.limiter.acquire(&[limit]).await?;
        Ok(())
    }

    async fn notify(&self, user: &User, event: FactorEvent, language: Language) {
        if let Some(notices) = &self.notices {
            notices.of_factors(user, event, language).await;
        }
    }

    fn passkeys(&self) -> Result<&PasskeyCeremonies, AuthError> {
        self.passkeys.as_ref().ok_or(AuthError::Off("adding a passkey"))
    }
}

fn app_key(Caller { token, user }: &Caller, enrolment_token: &str) -> Key<TotpSecret> {
    let session = token.session.as_deref().unwrap_or_default();
    Key::new(&["totp enrolment", user.profile.sub.as_str(), session, enrolment_token])
}

fn unknown_enrolment() -> Invalid {
    Invalid::new("enrolment_token", "is unknown, expired, used up or another session's")
}
