use userme_domain::{Action, Invalid, User};

use super::new_users::NewUsers;
use crate::{
    AuthError, Caller, EditRequest, EditUsers, Origin, UserError,
    authn::Dependencies,
    oauth::{Identities, OAuthFlow},
    session::{Grant, RecentSignIn},
};

/// Links the identity of a `provider_token` to a user.
pub struct LinkIdentity {
    identities: Identities,
    edit: EditUsers,
    new_users: NewUsers,
    recent_sign_in: RecentSignIn,
}

impl LinkIdentity {
    pub fn new(flow: &OAuthFlow) -> Self {
        let Dependencies { find, edit, new_users, recent_sign_in, .. } = flow.dependencies.clone();
        Self { identities: Identities::new(flow, find), edit, new_users, recent_sign_in }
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

    /// Refuses a token that could not be linked to a new user, and does not use it up.
    pub async fn check_unlinked(&self, token: &str, origin: &Origin) -> Result<(), AuthError> {
        let (identity, provider) = self.identities.read(token, origin).await?;
        if self.identities.owners(&identity, provider).await?.is_empty() {
            Ok(())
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
        if user.is_anonymous() && !provider.create_users {
            return Err(AuthError::Off("sign-up by this provider"));
        }
        self.identities.consume(token, origin).await?;
        let additions = self.identities.additions(&identity, provider).await?;
        let add = |stored: &mut User, _| {
            if stored.signed_out_at != user.signed_out_at
                || session.is_some_and(|id| !stored.has_session(id))
            {
                let reason = "was not linked, since this session has just ended";
                return Err(Invalid::new("provider_token", reason));
            }
            let is_new = stored.is_anonymous();
            stored.leave_anonymity(session);
            additions.give_to(stored, is_new);
            stored.profile.validate()
        };
        let linked =
            self.edit.edit(&EditRequest::by_owner(&user.profile.sub), Action::Update, add).await?;
        self.new_users.count(Some(user), &linked);
        Ok(())
    }
}

fn taken() -> AuthError {
    UserError::Taken("this identity").into()
}
