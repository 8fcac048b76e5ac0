use userme_domain::{Action, Actor, Authority, Identity, Invalid, Provider, Status, User};

use super::new_users::NewUsers;
use crate::{
    AuthError, Caller, EditRequest, EditUsers, LoginError, Origin, UserError,
    account::SudoTokens,
    authn::Dependencies,
    identity_history::IdentityHistory,
    oauth::{Identities, OAuthFlow, RegisteredProvider},
    session::{Grant, RecentSignIn},
};

/// Links the identity of a `provider_token` to a user.
pub struct LinkIdentity {
    identities: Identities,
    edit: EditUsers,
    new_users: NewUsers,
    recent_sign_in: RecentSignIn,
    sudo_tokens: SudoTokens,
}

impl LinkIdentity {
    pub fn new(flow: &OAuthFlow) -> Self {
        let Dependencies { find, edit, new_users, recent_sign_in, sudo_tokens, .. } =
            flow.dependencies.clone();
        Self {
            identities: Identities::new(flow, find),
            edit,
            new_users,
            recent_sign_in,
            sudo_tokens,
        }
    }

    /// An anonymous caller becomes a full user.
    pub async fn link(
        &self,
        caller: &Caller,
        token: &str,
        origin: &Origin,
    ) -> Result<(), AuthError> {
        self.recent_sign_in.require(caller).await?;
        self.attach(&caller.user, caller.token.session.as_deref(), token, origin).await
    }

    /// For someone who has signed up or in with this very request.
    pub async fn link_to_new_session(
        &self,
        grant: &Grant,
        token: &str,
        origin: &Origin,
    ) -> Result<(), AuthError> {
        let session = grant.user.sessions.last().map(|session| session.id.as_str());
        self.attach(&grant.user, session, token, origin).await
    }

    /// A sudo token, for a fresh sign-in at a provider that is linked to the caller.
    pub async fn sudo(
        &self,
        caller: &Caller,
        token: &str,
        origin: &Origin,
    ) -> Result<String, AuthError> {
        let (identity, provider) = self.identities.read(token, origin).await?;
        if !caller.user.answers_to(&Provider::new(&provider.id, &identity.id).key()) {
            return Err(Invalid::new(
                "provider_token",
                "is of an identity that is not linked to this user",
            )
            .into());
        }
        self.identities.consume(token, origin).await?;
        Ok(self.sudo_tokens.issue(caller).await?)
    }

    /// Refuses a token that could not be linked to a new user, and does not use it up.
    pub async fn check_unlinked(&self, token: &str, origin: &Origin) -> Result<(), AuthError> {
        let (identity, provider) = self.identities.read(token, origin).await?;
        if self.identities.owners(&identity, provider).await?.is_empty() {
            self.refuse_blocked(&identity, provider).await
        } else {
            Err(taken())
        }
    }

    async fn attach(
        &self,
        user: &User,
        session: Option<&str>,
        token: &str,
        origin: &Origin,
    ) -> Result<(), AuthError> {
        let (identity, provider) = self.identities.read(token, origin).await?;
        let owners = self.identities.owners(&identity, provider).await?;
        if owners.iter().any(|owner| owner.profile.sub != user.profile.sub) {
            return Err(taken());
        }
        if owners.is_empty() {
            self.refuse_blocked(&identity, provider).await?;
        }
        if user.is_anonymous() && self.identities.email_has_account(&identity).await? {
            return Err(UserError::Taken("email").into());
        }
        if user.is_anonymous() && !provider.create_users {
            return Err(AuthError::Off("sign-up by this provider"));
        }
        self.identities.consume(token, origin).await?;
        let additions = self.identities.additions(&identity, provider).await?;
        let add = |stored: &mut User, _| {
            let is_new = stored.is_anonymous();
            stored.leave_anonymity(session);
            additions.give_to(stored, is_new);
            stored.profile.validate()
        };
        let actor = Actor::SignedIn(Authority::of_owner(user, session));
        let request = EditRequest::new(actor, user.profile.sub.clone());
        let linked = self.edit.edit(&request, Action::Update, add).await?;
        self.new_users.count(Some(user), &linked);
        self.identities.notify(user, &linked).await;
        Ok(())
    }

    async fn refuse_blocked(
        &self,
        identity: &Identity,
        provider: &RegisteredProvider,
    ) -> Result<(), AuthError> {
        match self.identities.history(identity, provider).await? {
            IdentityHistory::Blocked => Err(LoginError::Status(Status::Blocked).into()),
            _ => Ok(()),
        }
    }
}

fn taken() -> AuthError {
    UserError::Taken("this identity").into()
}
