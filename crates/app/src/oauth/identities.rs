//! Which users a provider's identity belongs to, and what it can add to one.

use userme_domain::{Address, Channel, Identity, Provider, User};
use userme_ports::{Language, StoreError};

use super::{
    flow::OAuthFlow,
    members::imported_member,
    provider::{RegisteredProvider, find_provider},
    provider_token::{ProviderToken, ProviderTokens, invalid_token},
};
use crate::{
    AuthError, FindUsers, Origin,
    identity_history::IdentityHistory,
    provision::{reads_as_anonymous, set_if_valid},
    verification::Notices,
};

/// What an identity could add to a user, leaving out whatever someone else holds.
pub(crate) struct Additions<'a> {
    identity: &'a Identity,
    links: Vec<Provider>,
    verified: Vec<Address>,
    /// Those of `verified` that no one has.
    pub(crate) addresses: Vec<Address>,
}

/// Reads a `provider_token`, and matches its identity with users. An email never finds a user.
#[derive(Clone)]
pub(crate) struct Identities {
    find: FindUsers,
    tokens: ProviderTokens,
    providers: Vec<RegisteredProvider>,
    notices: Option<Notices>,
}

impl Identities {
    pub(crate) fn new(flow: &OAuthFlow, find: FindUsers) -> Self {
        Self {
            find,
            tokens: flow.tokens.clone(),
            providers: flow.providers.clone(),
            notices: flow.dependencies.notices.clone(),
        }
    }

    /// It does not use the token up.
    pub(crate) async fn read(
        &self,
        token: &str,
        origin: &Origin,
    ) -> Result<(Identity, &RegisteredProvider), AuthError> {
        let ProviderToken { provider, identity } = self.tokens.read(token, origin).await?;
        Ok((identity, find_provider(&self.providers, &provider).map_err(|_| invalid_token())?))
    }

    pub(crate) async fn consume(&self, token: &str, origin: &Origin) -> Result<(), AuthError> {
        self.tokens.consume(token, origin).await
    }

    /// The users whom the identity finds, the surest first.
    pub(crate) async fn owners(
        &self,
        identity: &Identity,
        provider: &RegisteredProvider,
    ) -> Result<Vec<User>, StoreError> {
        let mut owners = Vec::new();
        for (place, link) in identity.links(&provider.id).iter().enumerate() {
            owners.extend(self.find.by_key(&link.key()).await?);
            // An import from CloudBase brings the open id as a field, and no link.
            if let (0, true, Some(open_id)) = (place, owners.is_empty(), identity.open_id()) {
                owners.extend(self.find.with_open_id(open_id).await?);
            }
        }
        if owners.is_empty() {
            owners.extend(imported_member(&self.find, identity, provider, &self.providers).await?);
        }
        if provider.trust_phone
            && let Ok(phone) = Address::phone(&identity.phone, self.find.region())
        {
            owners.extend(self.find.opened_by(&phone).await?);
        }
        // A union id or a phone must not bring back a link that was removed.
        let link = Provider::new(&provider.id, &identity.id);
        owners.retain(|owner| owner.answers_to(&link.key()) || !owner.has_removed(&link));
        Ok(owners)
    }

    /// For an identity that has no owner.
    pub(crate) async fn history(
        &self,
        identity: &Identity,
        provider: &RegisteredProvider,
    ) -> Result<IdentityHistory, StoreError> {
        let mut links = identity.links(&provider.id);
        links.extend(identity.open_id().map(Provider::of_open_id));
        IdentityHistory::of(&self.find, &links, Address::email(&identity.email).ok().as_ref()).await
    }

    /// Whether the identity's verified email has an account, which a new user would only duplicate.
    ///
    /// Without codes by mail, its owner could not take over an account that only claims it.
    pub(crate) async fn email_has_account(&self, identity: &Identity) -> Result<bool, StoreError> {
        let Ok(email) = Address::email(&identity.email) else { return Ok(false) };
        let sends_mail = self.notices.as_ref().is_some_and(Notices::sends_mail);
        Ok(self
            .find
            .holder_of(&email)
            .await?
            .is_some_and(|user| sends_mail || !user.only_claims(Channel::Mail)))
    }

    /// Tells the user's email of a phone that the identity has added.
    pub(crate) async fn notify(&self, before: &User, after: &User) {
        if let Some(notices) = &self.notices {
            notices.of_new_addresses(before, after, Language::default()).await;
        }
    }

    pub(crate) async fn additions<'a>(
        &self,
        identity: &'a Identity,
        provider: &RegisteredProvider,
    ) -> Result<Additions<'a>, StoreError> {
        let mut links = identity.links(&provider.id);
        if let Some(union) = links.get(1)
            && self.find.by_key(&union.key()).await?.is_some()
        {
            links.truncate(1);
        }
        let verified =
            [Address::email(&identity.email), Address::phone(&identity.phone, self.find.region())];
        let verified: Vec<Address> = verified.into_iter().flatten().collect();
        let mut addresses = Vec::new();
        for address in &verified {
            if self.find.holder_of(address).await?.is_none() {
                addresses.push(address.clone());
            }
        }
        Ok(Additions { identity, links, verified, addresses })
    }
}

impl Additions<'_> {
    /// It replaces nothing but a member's department and leader. Only a new user takes the name, the picture and the email.
    pub(crate) fn give_to(&self, user: &mut User, is_new: bool) {
        user.link(&self.links);
        if let Some(membership) = &self.identity.membership {
            set_if_valid(&mut user.profile, |draft| membership.write_to(draft, is_new));
        }
        if user.profile.open_id.is_none() {
            user.profile.open_id = self.identity.open_id().map(str::to_owned);
        }
        for address in &self.addresses {
            if (is_new || address.channel() == Channel::Sms)
                && user.address(address.channel()).is_none()
            {
                user.take_address(address);
            }
        }
        // The provider has proved what the user has already.
        for address in &self.verified {
            if user.holds(address) {
                user.take_address(address);
            }
        }
        if is_new {
            let known = |text: &String| Some(text.clone()).filter(|text| !text.is_empty());
            let name = known(&self.identity.name).filter(|name| !reads_as_anonymous(name));
            set_if_valid(&mut user.profile, |draft| draft.name = name);
            set_if_valid(&mut user.profile, |draft| {
                draft.picture = draft.picture.take().or(known(&self.identity.picture))
            });
        }
    }
}
