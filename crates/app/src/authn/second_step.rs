//! Takes the answer to a challenge, and finishes what was challenged: a sign-in, a reset, or sudo.

use std::sync::Arc;

use userme_domain::{Factor, PASSKEY, RecoveryCodes, TOTP, User};
use userme_ports::{Clock, Language, SignInEventKind};

use super::{
    authenticated::Authenticated,
    authenticator::Authenticator,
    challenge::{PendingSignIn, invalid_token},
    deferred::{AddressChange, Deferred, NewPassword},
    outcome::{Outcome, Target},
};
use crate::{
    AuthError, Caller, EditRequest, EditUsers, Origin, RequestContext,
    account::{AccountError, SudoTokens},
    ephemeral::Ephemeral,
    mfa::{
        CodeCheck, Enrolment, PasskeyAnswer, PasskeyCeremonies, PasskeyPrompt, SecondFactors,
        TotpSecret, TotpSetup,
    },
};

/// What a page asks of the user whom a challenge waits for.
#[non_exhaustive]
pub struct Question {
    pub has_app: bool,
    pub has_passkey: bool,
    /// The app to add, for a user who must have a factor and has none. Its first code is the answer.
    pub setup: Option<TotpSetup>,
}

#[derive(Clone, Copy)]
#[non_exhaustive]
pub enum Answer<'a> {
    /// From an app, or a recovery code.
    Code(&'a str),
    Passkey(PasskeyAnswer<'a>),
}

#[non_exhaustive]
pub struct Answered {
    pub outcome: Outcome,
    /// For a user who has just added their first factor. They cannot be shown again.
    pub recovery_codes: Option<RecoveryCodes>,
}

/// The second step of every challenge for one [`Target`]. Those for another are unknown to it.
pub struct SecondStep {
    authenticator: Authenticator,
    target: Target,
    edit: EditUsers,
    codes: CodeCheck,
    passkeys: Option<PasskeyCeremonies>,
    enrolment: Enrolment,
    sudo_tokens: SudoTokens,
    records: Ephemeral,
    clock: Arc<dyn Clock>,
}

impl SecondStep {
    pub fn new(authenticator: Authenticator, shared: &SecondFactors, target: Target) -> Self {
        let SecondFactors {
            edit,
            codes,
            passkeys,
            enrolment,
            recent_sign_in,
            known_sources,
            records,
            ..
        } = shared.clone();
        Self {
            authenticator: authenticator.remembering_sources(known_sources),
            target,
            edit,
            codes,
            passkeys,
            enrolment,
            sudo_tokens: recent_sign_in.sudo_tokens,
            records,
            clock: recent_sign_in.clock,
        }
    }

    /// Ends every kind of sudo. `token` is what the caller's first factor gave, and is enough if they have no second.
    pub async fn sudo(
        &self,
        caller: &Caller,
        token: String,
        origin: &Origin,
    ) -> Result<Outcome, AuthError> {
        if caller.user.factors.is_empty() {
            return Ok(Outcome::Sudo(token));
        }
        if !self.sudo_tokens.was_issued(caller, &token).await? {
            return Err(
                AccountError::denied("sudo needs the first factor before the second").into()
            );
        }
        let mut authenticated = Authenticated::new(User::clone(&caller.user), "sudo");
        authenticated.deferred = Some(Deferred::Sudo(SudoTokens::prepare(caller)));
        let context = RequestContext { client_id: None, origin: origin.clone() };
        let challenge = PendingSignIn::start(
            &self.records,
            authenticated,
            self.target.clone(),
            &context,
            false,
        );
        Ok(Outcome::Challenge(challenge.await?))
    }

    /// The client that the answer signs the user in to. `None` for sudo, which starts no session.
    pub async fn client_of(&self, token: &str) -> Result<Option<String>, AuthError> {
        let pending = PendingSignIn::read(&self.records, token).await?;
        if matches!(pending.deferred, Some(Deferred::Sudo(_))) {
            return Ok(None);
        }
        let client = self.authenticator.login.clients.resolve(pending.client_id.as_deref())?;
        Ok(Some(client.to_owned()))
    }

    pub async fn question(&self, token: &str) -> Result<Question, AuthError> {
        let pending = PendingSignIn::read(&self.records, token).await?;
        let user = self.user_of(&pending).await?;
        Ok(Question {
            has_app: user.factors.kinds().contains(&TOTP),
            has_passkey: self.passkeys.as_ref().is_some_and(|all| !all.usable(&user).is_empty()),
            setup: pending
                .enrolment
                .map(|secret| self.enrolment.setup(&secret, &user))
                .transpose()?,
        })
    }

    pub async fn ask_for_passkey(&self, token: &str) -> Result<PasskeyPrompt, AuthError> {
        let user = self.user_of(&PendingSignIn::read(&self.records, token).await?).await?;
        self.passkeys()?.ask(&user).await
    }

    /// A challenge allows five tries.
    pub async fn answer(
        &self,
        token: &str,
        answer: Answer<'_>,
        origin: &Origin,
        language: Language,
    ) -> Result<Answered, AuthError> {
        let mut pending = PendingSignIn::try_once(&self.records, token).await?;
        let user = self.user_of(&pending).await?;
        let (user, second_factor, recovery_codes) = match (pending.enrolment.take(), answer) {
            (Some(secret), Answer::Code(code)) => {
                let (user, codes) = self.enrol(token, &pending, &secret, code, language).await?;
                (user, TOTP, codes)
            }
            _ => {
                let kind = self.verify(&user, answer, language).await;
                let kind = kind.inspect_err(|error| self.record_failure(&user, error, origin))?;
                PendingSignIn::consume(&self.records, token).await?;
                (self.user_of(&pending).await?, kind, None)
            }
        };
        let (user, password_kept) = match pending.deferred.take() {
            Some(Deferred::Sudo(grant)) => {
                let outcome = Outcome::Sudo(self.sudo_tokens.grant(grant).await?);
                return Ok(Answered { outcome, recovery_codes });
            }
            Some(Deferred::Address(change)) => (
                self.apply(&pending, &change).await?,
                matches!(change.password, NewPassword::Ignored),
            ),
            None => (user, false),
        };
        pending.credential.follow(&user);
        let (authenticated, target, context) = pending.answered(user, second_factor, origin);
        let mut outcome = self.authenticator.complete(authenticated, target, &context).await?;
        outcome.note_password_kept(password_kept);
        Ok(Answered { outcome, recovery_codes })
    }

    /// A blocked user is refused here, so that they use up no code.
    async fn user_of(&self, pending: &PendingSignIn) -> Result<User, AuthError> {
        let is_current = |user: &User| {
            pending.target == self.target
                && (pending.enrolment.is_none() || user.factors.is_empty())
        };
        let user = self.authenticator.stored_user(&pending.credential).await?;
        let user = user.filter(is_current).ok_or_else(invalid_token)?;
        self.authenticator.check_status(&user)?;
        Ok(user)
    }

    async fn verify(
        &self,
        user: &User,
        answer: Answer<'_>,
        language: Language,
    ) -> Result<&'static str, AuthError> {
        match answer {
            Answer::Code(code) => self.codes.verify(user, code, language).await,
            Answer::Passkey(answer) => self.passkeys()?.verify(user, answer).await.map(|_| PASSKEY),
        }
    }

    async fn enrol(
        &self,
        token: &str,
        pending: &PendingSignIn,
        secret: &TotpSecret,
        code: &str,
        language: Language,
    ) -> Result<(User, Option<RecoveryCodes>), AuthError> {
        let app = Factor::new(self.enrolment.prove_app(secret, code).await?, "", self.clock.now());
        PendingSignIn::consume(&self.records, token).await?;
        let is_still_first = |user: &User| {
            let holds = user.factors.is_empty() && pending.credential.holds_for(user);
            holds.then_some(()).ok_or_else(invalid_token)
        };
        let request = EditRequest::by_owner(&pending.credential.sub);
        let enrolled = self.enrolment.add(&request, app, None, language, is_still_first).await?;
        Ok((enrolled.user, enrolled.recovery_codes))
    }

    async fn apply(
        &self,
        pending: &PendingSignIn,
        change: &AddressChange,
    ) -> Result<User, AuthError> {
        let apply = |user: &mut User, now| {
            if !pending.credential.holds_for(user) {
                return Err(invalid_token());
            }
            change.apply(user, now);
            Ok(())
        };
        let request = EditRequest::by_owner(&pending.credential.sub);
        Ok(self.edit.edit(&request, change.action(), apply).await?)
    }

    fn record_failure(&self, user: &User, error: &AuthError, origin: &Origin) {
        let kind = match error {
            AuthError::WrongSecondFactor | AuthError::WrongPasskey => SignInEventKind::WrongCode,
            AuthError::Limited { .. } | AuthError::AppsLocked => SignInEventKind::LockedOut,
            _ => return,
        };
        self.authenticator.count_failure();
        self.authenticator.events().record(&user.profile.sub, kind, "second_factor", Some(origin));
    }

    fn passkeys(&self) -> Result<&PasskeyCeremonies, AuthError> {
        self.passkeys.as_ref().ok_or(AuthError::WrongPasskey)
    }
}
