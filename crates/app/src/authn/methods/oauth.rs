use userme_domain::{Action, Identity, Provider, Status, User};
use userme_ports::WriteError;

use crate::{
    AuthError, EditRequest, EditUsers, FindUsers, LoginError, RequestContext, UserError,
    authn::{
        authenticated::Authenticated,
        authenticator::Authenticator,
        dependencies::Dependencies,
        outcome::{Outcome, Target},
    },
    identity_history::IdentityHistory,
    oauth::{Additions, Identities, OAuthFlow, RegisteredProvider},
    registration::NewUsers,
};

/// Signs in the identity that a `provider_token` stands for.
pub struct OAuthSignIn {
    authenticator: Authenticator,
    identities: Identities,
    find: FindUsers,
    edit: EditUsers,
    new_users: NewUsers,
}

impl OAuthSignIn {
    pub fn new(flow: &OAuthFlow) -> Self {
        let Dependencies { authenticator, find, edit, new_users, .. } = flow.dependencies.clone();
        Self {
            authenticator,
            identities: Identities::new(flow, find.clone()),
            find,
            edit,
            new_users,
        }
    }

    /// If there is no user, and none may be made or its email has one already, the token is kept for linking.
    pub async fn authenticate(
        &self,
        token: &str,
        may_create: bool,
        target: Target,
        context: &RequestContext,
    ) -> Result<Outcome, AuthError> {
        self.authenticator.check_client(context)?;
        let (identity, provider) = self.identities.read(token, &context.origin).await?;
        let owner = self.owner(&identity, provider).await?;
        let may_create = may_create && provider.create_users;
        match &owner {
            Some(user) => self.authenticator.check_status(user)?,
            None if may_create && !self.identities.email_has_account(&identity).await? => {}
            None => return Err(AuthError::UnknownIdentity),
        }
        self.identities.consume(token, &context.origin).await?;
        let link = Provider::new(&provider.id, &identity.id);
        // A phone is only a first factor. A link that it earned would let in an outside issuer's
        // tokens, which are never challenged.
        let must_stay_unlinked = |owner: &&User| {
            provider.trust_phone && !owner.factors.is_empty() && !owner.answers_to(&link.key())
        };
        if let Some(owner) = owner.as_ref().filter(must_stay_unlinked) {
            let authenticated = Authenticated::new(owner.clone(), &provider.id);
            return self.authenticator.complete(authenticated, target, context).await;
        }
        let mut additions = self.identities.additions(&identity, provider).await?;
        if owner.as_ref().is_some_and(|owner| !owner.factors.is_empty()) {
            // The second factor has not been given yet, so the account gets no new way to sign in.
            additions.addresses.clear();
        }
        match owner {
            Some(owner) => self.update(&owner, &additions).await?,
            None => self.register(additions).await?,
        }
        let user = self.find.by_key(&link.key()).await?.ok_or(UserError::Changed)?;
        self.authenticator
            .complete(Authenticated::by_link(user, &link, &provider.id), target, context)
            .await
    }

    /// Makes the identity the request's device, so that it has one anonymous user wherever it signs in.
    pub async fn use_as_device(
        &self,
        token: &str,
        context: &mut RequestContext,
    ) -> Result<(), AuthError> {
        let (identity, provider) = self.identities.read(token, &context.origin).await?;
        self.identities.consume(token, &context.origin).await?;
        // A blocked user's identity gets no anonymous user either.
        if let Some(owner) = self.owner(&identity, provider).await? {
            self.authenticator.check_status(&owner)?;
        }
        // No header can hold a line break, so no device can claim this id.
        context.origin.device_id = Some(format!("{}\n{}", provider.id, identity.id));
        Ok(())
    }

    async fn owner(
        &self,
        identity: &Identity,
        provider: &RegisteredProvider,
    ) -> Result<Option<User>, AuthError> {
        if let Some(owner) = self.identities.owners(identity, provider).await?.into_iter().next() {
            return Ok(Some(owner));
        }
        match self.identities.history(identity, provider).await? {
            IdentityHistory::Returning(user) => Ok(Some(*user)),
            IdentityHistory::Blocked => Err(LoginError::Status(Status::Blocked).into()),
            IdentityHistory::New | IdentityHistory::Unlinked => Ok(None),
        }
    }

    async fn update(&self, owner: &User, additions: &Additions<'_>) -> Result<(), AuthError> {
        let add = |user: &mut User, _| {
            // Since the owner was read, a link may have been removed or the account handed over.
            if user.profile.providers == owner.profile.providers
                && user.security_stamp() == owner.security_stamp()
            {
                additions.give_to(user, false);
            }
            user.profile.validate()
        };
        let request = EditRequest::by_owner(&owner.profile.sub);
        let updated = self.edit.edit(&request, Action::Update, add).await?;
        self.identities.notify(owner, &updated).await;
        Ok(())
    }

    /// If a racing request takes one of the identity's addresses, the user goes without them.
    async fn register(&self, mut additions: Additions<'_>) -> Result<(), WriteError> {
        loop {
            let mut user = self.new_users.draft();
            additions.give_to(&mut user, true);
            match self.new_users.create_linked(&user).await {
                Err(WriteError::Taken(_)) if !additions.addresses.is_empty() => {
                    additions.addresses.clear()
                }
                outcome => return outcome,
            }
        }
    }
}
