use std::sync::Arc;

use userme_domain::{Authentication, Status, User, UserKey};
use userme_ports::{
    AllowAll, Clock, Decision, EphemeralStore, SessionStore, SignInAttempt, SignInEventKind,
    SignInMetric, SignInPolicy, SignInRecord, StoreError,
};

use super::{
    authenticated::{Authenticated, Credential},
    challenge::{PendingSignIn, invalid_token},
    console_session::{CONSOLE_CLIENT, ConsoleKeys},
    outcome::{Outcome, Target},
};
use crate::{
    AuthError, FindUsers, History, LoginPolicy, Origin, RequestContext, SignInEvents, UserError,
    edit_users::{MAX_ATTEMPTS, contended},
    ephemeral::Ephemeral,
    known_sources::{KnownSources, account_of},
    mfa::MfaPolicy,
    session::{AppSessionStarter, BROWSER_CLIENT, Grants, SessionStarter},
};

/// The end of every sign-in. A method only proves who someone is; this decides what they get.
#[derive(Clone)]
pub struct Authenticator {
    find: FindUsers,
    clock: Arc<dyn Clock>,
    pub(super) login: LoginPolicy,
    pub(super) history: History,
    pub(crate) mfa: MfaPolicy,
    policy: Arc<dyn SignInPolicy>,
    sessions: Option<SessionStarter>,
    app_sessions: Option<AppSessionStarter>,
    records: Option<Ephemeral>,
    known_sources: Option<KnownSources>,
}

impl Authenticator {
    /// It can start no session before [`Self::issuing_tokens`] or [`Self::with_records`].
    pub fn new(
        find: FindUsers,
        clock: Arc<dyn Clock>,
        login: LoginPolicy,
        history: History,
    ) -> Self {
        Self {
            find,
            clock,
            login,
            history,
            mfa: MfaPolicy::default(),
            policy: Arc::new(AllowAll),
            sessions: None,
            app_sessions: None,
            records: None,
            known_sources: None,
        }
    }

    pub fn with_policy(self, policy: Arc<dyn SignInPolicy>) -> Self {
        Self { policy, ..self }
    }

    /// Says who must have a second factor. Those who have one are challenged without this too.
    pub fn with_mfa(self, mfa: MfaPolicy) -> Self {
        Self { mfa, ..self }
    }

    /// Lets it serve [`Target::Tokens`] and [`Target::Browser`].
    pub fn issuing_tokens(self, sessions: Arc<dyn SessionStore>, grants: Grants) -> Self {
        Self { sessions: Some(SessionStarter::new(sessions, grants)), ..self }
    }

    /// Lets it serve [`Target::App`].
    pub(crate) fn starting_apps(self, starter: AppSessionStarter) -> Self {
        Self { app_sessions: Some(starter), ..self }
    }

    /// Lets it serve [`Target::Console`], and keep challenges.
    pub fn with_records(self, store: Arc<dyn EphemeralStore>) -> Self {
        Self { records: Some(Ephemeral::new(store, self.clock.clone())), ..self }
    }

    /// A password makes its source known by itself. This has every other method do the same.
    pub(super) fn remembering_sources(self, known_sources: KnownSources) -> Self {
        Self { known_sources: Some(known_sources), ..self }
    }

    /// Checks the client and the user's status, asks the policy, challenges for a second factor, starts the session and records it.
    pub async fn complete(
        &self,
        mut authenticated: Authenticated,
        target: Target,
        context: &RequestContext,
    ) -> Result<Outcome, AuthError> {
        let client = match target {
            Target::Tokens | Target::App { .. } => self.check_client(context)?,
            Target::ProtectedApp => context.client_id.as_deref().unwrap_or_default(),
            Target::Console => CONSOLE_CLIENT,
            Target::Browser => BROWSER_CLIENT,
        };
        for _ in 0..MAX_ATTEMPTS {
            if !authenticated.holds() {
                return Err(UserError::Changed.into());
            }
            self.check_status(&authenticated.user)?;
            let deny = |reason| self.deny(&authenticated.credential, &context.origin, reason);
            if target == Target::Console && authenticated.user.active_role().is_none() {
                return Err(deny("user is not an active administrator".into()));
            }
            if !self.login.clients.admits(client, &authenticated.user.profile) {
                return Err(deny("user is in none of the client's groups".into()));
            }
            let attempt = self.attempt(&authenticated, client, &context.origin);
            let lacks_factor =
                !self.mfa.is_met(&attempt.user, attempt.authentication.second_factor.as_deref());
            match self.policy.decide(&attempt).await? {
                Decision::Allow if !lacks_factor => {}
                Decision::Allow | Decision::Challenge => {
                    let must_enrol = lacks_factor && attempt.user.factors.is_empty();
                    let challenge = PendingSignIn::start(
                        self.records()?,
                        authenticated,
                        target,
                        context,
                        must_enrol,
                    );
                    return Ok(Outcome::Challenge(challenge.await?));
                }
                Decision::Deny(reason) => return Err(deny(reason)),
                _ => return Err(deny("the sign-in policy did not allow it".into())),
            }
            if let Some(outcome) =
                self.start_session(&authenticated, &attempt, &target, &context.origin).await?
            {
                self.record(attempt, &outcome, &context.origin).await;
                return Ok(outcome);
            }
            // The user changed meanwhile, so every check runs again on what is stored now.
            let stored = self.stored_user(&authenticated.credential).await?;
            authenticated.user = stored.ok_or(UserError::Changed)?;
        }
        Err(contended().into())
    }

    /// The user whom a challenge waits for. Ask before each try at the second step: a challenge allows five.
    pub async fn challenged_user(&self, token: &str) -> Result<User, AuthError> {
        let pending = PendingSignIn::try_once(self.records()?, token).await?;
        Ok(self.stored_user(&pending.credential).await?.ok_or_else(invalid_token)?)
    }

    /// Completes a challenged sign-in, once the caller has checked its `second_factor`.
    ///
    /// A step of the team's own cannot stand in for a factor that the user has, or must have.
    pub async fn resume(
        &self,
        token: &str,
        second_factor: &str,
        origin: &Origin,
    ) -> Result<Outcome, AuthError> {
        let pending = PendingSignIn::consume(self.records()?, token).await?;
        let user = self.stored_user(&pending.credential).await?.ok_or_else(invalid_token)?;
        if pending.deferred.is_some()
            || !self.mfa.is_met(&user, pending.credential.second_factor.as_deref())
        {
            let reason = "this account needs its own second factor";
            return Err(self.deny(&pending.credential, origin, reason.into()));
        }
        let (authenticated, target, context) = pending.answered(user, second_factor, origin);
        self.complete(authenticated, target, &context).await
    }

    /// [`Self::complete`] checks it too. A method asks first, so as not to use a credential up in vain.
    pub fn check_client<'a>(&'a self, context: &'a RequestContext) -> Result<&'a str, AuthError> {
        Ok(self.login.clients.resolve(context.client_id.as_deref())?)
    }

    /// [`Self::complete`] checks it too. A method asks first, so as not to change a blocked user's account.
    pub fn check_status(&self, user: &User) -> Result<(), AuthError> {
        let status = user.profile.status;
        Ok(self.login.check_status(status).inspect_err(|_| {
            self.count_failure();
            let kind = match status {
                Status::Blocked => SignInEventKind::Blocked,
                _ => SignInEventKind::NotApproved,
            };
            self.events().record(&user.profile.sub, kind, "", None);
        })?)
    }

    pub(crate) fn events(&self) -> &SignInEvents {
        self.history.events()
    }

    /// Counts a refused credential in the console's overview.
    pub fn count_failure(&self) {
        self.history.count(SignInMetric::Failure);
    }

    fn attempt(
        &self,
        authenticated: &Authenticated,
        client: &str,
        origin: &Origin,
    ) -> SignInAttempt {
        let Authenticated { user, credential, .. } = authenticated;
        let at = credential.proved_at().unwrap_or_else(|| self.clock.now());
        let mut authentication = Authentication::new(&credential.method, at);
        authentication.second_factor.clone_from(&credential.second_factor);
        SignInAttempt::new(
            user.clone(),
            authentication,
            client.to_owned(),
            origin.address.to_canonical(),
        )
    }

    fn deny(&self, credential: &Credential, origin: &Origin, reason: String) -> AuthError {
        self.count_failure();
        let Credential { sub, method, .. } = credential;
        self.events().record_with_detail(
            sub,
            SignInEventKind::Denied,
            method,
            Some(origin),
            &reason,
        );
        AuthError::Denied(reason)
    }

    /// `None` if the stored user is no longer the one that was checked.
    async fn start_session(
        &self,
        authenticated: &Authenticated,
        attempt: &SignInAttempt,
        target: &Target,
        origin: &Origin,
    ) -> Result<Option<Outcome>, AuthError> {
        let sessions = self.sessions.as_ref().ok_or(AuthError::Off("the built-in issuer"));
        let new_hash = authenticated.password.as_ref().map(|(_, new)| new.clone());
        match target {
            Target::Tokens => {
                let grant = sessions?.with_tokens(attempt, new_hash, origin).await?;
                Ok(grant.map(|grant| Outcome::Tokens(Box::new(grant))))
            }
            Target::Browser => {
                let grant = sessions?.with_cookie(attempt, new_hash, origin).await?;
                Ok(grant.map(|grant| Outcome::Browser(Box::new(grant))))
            }
            Target::App { scope } => {
                let apps = self.app_sessions.as_ref().ok_or(AuthError::Off("OpenID Connect"))?;
                let browser = authenticated.browser_session().ok_or(UserError::Changed)?;
                let code = apps.start(attempt, browser, scope, origin, self.clock.now()).await?;
                Ok(code.map(Outcome::AuthorizationCode))
            }
            Target::ProtectedApp => Ok(Some(Outcome::Admitted)),
            Target::Console => {
                let sessions = ConsoleKeys::sessions(self.find.clone(), self.records()?.clone());
                let key = sessions.issue(&attempt.user, Some(&attempt.authentication)).await?;
                Ok(Some(Outcome::ConsoleSession(key)))
            }
        }
    }

    async fn record(&self, attempt: SignInAttempt, outcome: &Outcome, origin: &Origin) {
        // Entry to an app rests on a cookie, and proves nothing new about where it comes from.
        let is_entry = matches!(outcome, Outcome::AuthorizationCode(_) | Outcome::Admitted);
        if let Some(known_sources) =
            self.known_sources.as_ref().filter(|_| !is_entry && !attempt.user.is_anonymous())
            && let Err(cause) =
                known_sources.remember(&account_of(&attempt.user), origin, None).await
        {
            tracing::warn!(%cause, "a sign-in's device was not remembered");
        }
        let device_of = |user: &User| user.sessions.last().map(|session| session.device_id.clone());
        let (at, device_id) = match outcome {
            Outcome::Tokens(grant) => (attempt.authentication.at, device_of(&grant.user)),
            Outcome::Browser(grant) => (attempt.authentication.at, device_of(&grant.user)),
            // Their attempt has the time of the browser's sign-in.
            Outcome::AuthorizationCode(_) | Outcome::Admitted => {
                (self.clock.now(), origin.device_id.clone())
            }
            Outcome::ConsoleSession(_) | Outcome::Sudo(_) | Outcome::Challenge(_) => {
                (attempt.authentication.at, None)
            }
        };
        let record = SignInRecord {
            sub: attempt.user.profile.sub,
            at,
            method: attempt.authentication.method,
            client_id: attempt.client_id,
            device_id: device_id.unwrap_or_default(),
            address: attempt.address.to_string(),
            user_agent: origin.user_agent.clone(),
        };
        self.history.record(record).await;
    }

    /// `None` if the credential no longer holds.
    pub(super) async fn stored_user(
        &self,
        credential: &Credential,
    ) -> Result<Option<User>, StoreError> {
        let user = self.find.by_key(&UserKey::Sub(credential.sub.clone())).await?;
        Ok(user.filter(|user| credential.holds_for(user)))
    }

    fn records(&self) -> Result<&Ephemeral, StoreError> {
        let missing =
            "a challenge or a console session needs Storage::stash, which this store lacks";
        self.records.as_ref().ok_or_else(|| StoreError::Unexpected(missing.into()))
    }
}
