use std::sync::Arc;

use chrono::TimeDelta;
use userme_domain::{
    ADMIN_SCOPE, Actor, AuthState, Authority, Refusal, SELF_REGISTERED, Status, Timestamp, User,
    VerifiedToken, excerpt,
};
use userme_ports::{CachedProfile, Clock, ProfileCache, Render, TokenVerifier, UserRepository};

use crate::{Clients, EditRequest, LoginError, Provision, session::LastSeen};

#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct LoginPolicy {
    pub clients: Clients,
    pub refuse_statuses: Vec<Status>,
    /// How far ahead an issuer's clock may be.
    pub leeway: TimeDelta,
    /// Whether anonymous users of the built-in issuer are let in where a route admits them.
    pub anonymous_users: bool,
    /// The `iss` of the built-in issuer, whose tokens alone open an account that was handed over.
    pub own_issuer: Option<String>,
}

/// Whom a route takes for a caller.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Admit {
    FullUsers,
    AnonymousToo,
}

impl LoginPolicy {
    pub fn new(clients: Clients) -> Self {
        Self {
            clients,
            refuse_statuses: vec![Status::Blocked],
            leeway: TimeDelta::seconds(30),
            anonymous_users: false,
            own_issuer: None,
        }
    }

    pub(crate) fn check_status(&self, status: Status) -> Result<(), LoginError> {
        if self.refuse_statuses.contains(&status) {
            Err(LoginError::Status(status))
        } else {
            Ok(())
        }
    }
}

/// Someone who passed the login check.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Caller {
    pub token: Arc<VerifiedToken>,
    pub user: Arc<User>,
}

impl Caller {
    /// An edit of the caller's own account.
    pub fn own_edit(&self) -> EditRequest {
        EditRequest::by_owner(&self.user.profile.sub)
    }

    /// As [`Self::own_edit`], but it is refused if the caller is blocked or signed out before it commits.
    pub(crate) fn authorized_edit(&self) -> EditRequest {
        let authority = Authority::of_owner(&self.user, self.token.session.as_deref());
        EditRequest::new(Actor::SignedIn(authority), self.user.profile.sub.clone())
    }

    /// The caller as an administrator, whose authority is checked again when a change commits.
    pub fn as_administrator(&self) -> Result<Actor, LoginError> {
        self.require_administrator()?;
        Ok(Actor::SignedIn(Authority::of_administrator(&self.user, self.token.session.as_deref())))
    }

    /// Whether an OpenID client holds the token. It says who the user is, and cannot manage their account.
    pub fn is_app(&self) -> bool {
        self.token.session.is_some() && self.token.has_scope("openid")
    }

    /// The client that the token is meant for. Of several, one that has a secret.
    pub fn client(&self, clients: &Clients) -> &str {
        let audiences = &self.token.audiences;
        let confidential = audiences.iter().find(|audience| clients.has_secret(audience));
        confidential.or(audiences.first()).map_or("", String::as_str)
    }

    /// As [`Self::as_administrator`], but a member of support is taken too.
    pub fn as_staff(&self) -> Result<Actor, LoginError> {
        match self.user.active_role() {
            Some(role) if self.token.has_scope(ADMIN_SCOPE) => {
                let session = self.token.session.as_deref();
                Ok(Actor::SignedIn(Authority::of_staff(&self.user, role, session)))
            }
            Some(_) => Err(LoginError::Denied(format!("token lacks the scope {ADMIN_SCOPE}"))),
            None => self.as_administrator(),
        }
    }

    pub fn require_administrator(&self) -> Result<(), LoginError> {
        if !self.user.profile.is_active_administrator() {
            return Err(LoginError::Denied("user is not an active administrator".into()));
        }
        if !self.token.has_scope(ADMIN_SCOPE) {
            return Err(LoginError::Denied(format!("token lacks the scope {ADMIN_SCOPE}")));
        }
        Ok(())
    }
}

/// Answers "who is this caller?".
pub struct LoginCheck {
    verifier: Arc<dyn TokenVerifier>,
    users: Arc<dyn UserRepository>,
    clock: Arc<dyn Clock>,
    policy: LoginPolicy,
    profile_cache: Option<Arc<dyn ProfileCache>>,
    provision: Option<Provision>,
    last_seen: Option<Arc<LastSeen>>,
}

impl LoginCheck {
    /// A check that only reads.
    pub fn new(
        verifier: Arc<dyn TokenVerifier>,
        users: Arc<dyn UserRepository>,
        clock: Arc<dyn Clock>,
        policy: LoginPolicy,
    ) -> Self {
        Self {
            verifier,
            users,
            clock,
            policy,
            profile_cache: None,
            provision: None,
            last_seen: None,
        }
    }

    /// Lets the issuers that are set to create users do so.
    pub fn creating_users(self, provision: Provision) -> Self {
        Self { provision: Some(provision), ..self }
    }

    /// Notes each session that passes.
    pub fn noting(self, last_seen: Arc<LastSeen>) -> Self {
        Self { last_seen: Some(last_seen), ..self }
    }

    /// Takes ready replies from `cache`, which must tell of the same users.
    pub fn with_profile_cache(self, cache: Arc<dyn ProfileCache>) -> Self {
        Self { profile_cache: Some(cache), ..self }
    }

    /// The same check on the same caches, for tokens that are meant for `clients`. It creates no user.
    pub(crate) fn for_clients(&self, clients: Clients) -> Self {
        let policy = LoginPolicy { clients, ..self.policy.clone() };
        let check =
            Self::new(self.verifier.clone(), self.users.clone(), self.clock.clone(), policy);
        Self {
            profile_cache: self.profile_cache.clone(),
            last_seen: self.last_seen.clone(),
            ..check
        }
    }

    pub fn clients(&self) -> &Clients {
        &self.policy.clients
    }

    pub async fn run(&self, token: &str, client_id: Option<&str>) -> Result<Caller, LoginError> {
        self.admitting(Admit::FullUsers, token, client_id).await
    }

    pub async fn admitting(
        &self,
        admit: Admit,
        token: &str,
        client_id: Option<&str>,
    ) -> Result<Caller, LoginError> {
        let (token, now) = self.check_token(token, client_id).await?;
        let user = match self.users.find(&token.user).await? {
            Some(user) => user,
            // Boxed, so that the rare path does not enlarge every request's future.
            None => Box::pin(self.missing_user(&token)).await?,
        };
        self.check_user(admit, &token, &AuthState::from(&*user), now)?;
        Ok(Caller { token, user })
    }

    /// The same check, for a route that needs only the principal, or the reply that `render` writes.
    pub async fn profile(
        &self,
        admit: Admit,
        token: &str,
        client_id: Option<&str>,
        render: Render,
    ) -> Result<Arc<CachedProfile>, LoginError> {
        Ok(self.token_and_profile(admit, token, client_id, render).await?.1)
    }

    pub(crate) async fn token_and_profile(
        &self,
        admit: Admit,
        token: &str,
        client_id: Option<&str>,
        render: Render,
    ) -> Result<(Arc<VerifiedToken>, Arc<CachedProfile>), LoginError> {
        let Some(cache) = &self.profile_cache else {
            let Caller { token, user } = Box::pin(self.admitting(admit, token, client_id)).await?;
            return Ok((token, Arc::new(CachedProfile::new(&user, render)?)));
        };
        let (token, now) = self.check_token(token, client_id).await?;
        let cached = match cache.card(&token.user, render).await? {
            Some(cached) => cached,
            None => {
                Arc::new(CachedProfile::new(&*Box::pin(self.missing_user(&token)).await?, render)?)
            }
        };
        self.check_user(admit, &token, &cached.standing, now)?;
        Ok((token, cached))
    }

    async fn check_token(
        &self,
        token: &str,
        client_id: Option<&str>,
    ) -> Result<(Arc<VerifiedToken>, Timestamp), LoginError> {
        self.policy.clients.resolve(client_id)?;
        let token = self.verifier.verify(token).await?;
        let now = self.clock.now();
        token.check_lifetime(now, self.policy.leeway)?;
        self.check_audience(&token, client_id)?;
        if token.stands_for_no_one() {
            return Err(LoginError::Anonymous);
        }
        Ok((token, now))
    }

    fn check_user(
        &self,
        admit: Admit,
        token: &VerifiedToken,
        user: &AuthState,
        now: Timestamp,
    ) -> Result<(), LoginError> {
        if token.service && user.user_source == Some(SELF_REGISTERED) {
            return Err(LoginError::Anonymous);
        }
        user.check_not_ended(token, now)?;
        self.check_not_handed_over(token, user)?;
        if user.anonymous && !(admit == Admit::AnonymousToo && self.policy.anonymous_users) {
            return Err(LoginError::Anonymous);
        }
        self.policy.check_status(user.status)?;
        if let (Some(last_seen), Some(session)) = (&self.last_seen, &token.session) {
            last_seen.note(session);
        }
        Ok(())
    }

    /// Whose token this is, even if it has expired or its user is blocked: enough to sign out, and
    /// for nothing else. `None` if nothing is left to sign out of.
    pub async fn holder(&self, token: &str) -> Result<Option<Caller>, LoginError> {
        let token = self.verifier.verify(token).await?;
        self.check_audience(&token, None)?;
        if let Err(early @ Refusal::NotYetValid(_)) =
            token.check_lifetime(self.clock.now(), self.policy.leeway)
        {
            return Err(early.into());
        }
        let user = self.users.find(&token.user).await?;
        Ok(user
            .filter(|user| !token.stands_for_no_one() && token.check_not_ended(user).is_ok())
            .filter(|user| self.check_not_handed_over(&token, &AuthState::from(&**user)).is_ok())
            .map(|user| Caller { token, user }))
    }

    fn check_not_handed_over(
        &self,
        token: &VerifiedToken,
        user: &AuthState,
    ) -> Result<(), Refusal> {
        self.policy.own_issuer.as_ref().map_or(Ok(()), |own| user.check_not_handed_over(token, own))
    }

    fn check_audience(
        &self,
        token: &VerifiedToken,
        client_id: Option<&str>,
    ) -> Result<(), Refusal> {
        let accepted = |audience: &String| match client_id {
            Some(client) => audience == client,
            None => {
                self.policy.clients.knows(audience) || token.issuer.audiences.contains(audience)
            }
        };
        if token.audiences.iter().any(accepted) {
            return Ok(());
        }
        Err(Refusal::Audience(excerpt(&token.audiences.join(", "))))
    }

    async fn missing_user(&self, token: &VerifiedToken) -> Result<Arc<User>, LoginError> {
        if token.service {
            return Err(LoginError::Anonymous);
        }
        let provision = self.provision.as_ref().filter(|_| token.issuer.create_users);
        let deleted_at = self.users.deleted_at(&token.user).await?;
        if deleted_at.is_some_and(|time| token.predates(time) || !token.issuer.create_users) {
            return Err(Refusal::Deleted.into());
        }
        provision.ok_or(LoginError::NoSuchUser)?.create(token, self.clock.now()).await?;
        self.users.find(&token.user).await?.ok_or(Refusal::Deleted.into())
    }
}
