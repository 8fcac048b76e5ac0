use userme_domain::{Action, Actor, Address, Identity, Invalid, Provider, User, UserKey};
use userme_ports::{StoreError, WriteError};

use crate::{
    Caller, EditRequest, UserError,
    authn::{AuthError, Dependencies, RequestContext},
    oauth::provider_token::{ProviderToken, dead},
    oauth::{OAuthFlow, RegisteredProvider},
    provision::{reads_as_anonymous, set_if_valid},
    session::Grant,
};

/// What an identity could add to a user, leaving out whatever someone else holds.
struct Additions<'a> {
    identity: &'a Identity,
    links: Vec<Provider>,
    addresses: Vec<Address>,
}

/// What a `provider_token` opens. An email never finds a user.
pub struct ProviderAccounts {
    door: Dependencies,
    trips: OAuthFlow,
}

impl ProviderAccounts {
    pub fn new(trips: OAuthFlow) -> Self {
        Self { door: trips.door.clone(), trips }
    }

    /// If there is no user and none may be made, the token is kept for linking.
    pub async fn sign_in(
        &self,
        token: &str,
        may_create: bool,
        visit: &RequestContext,
    ) -> Result<Grant, AuthError> {
        self.door.client(visit)?;
        let (voucher, offered) = self.read(token, visit).await?;
        let (identity, owner) =
            (&voucher.identity, self.owners(&voucher, offered).await?.into_iter().next());
        match &owner {
            Some(user) => self.door.check_status(user)?,
            None if may_create && offered.create_users => {}
            None => return Err(AuthError::UnknownIdentity),
        }
        voucher.spend(&self.door).await?;
        let additions = self.additions(&voucher).await?;
        match owner {
            Some(owner) => {
                let sub = owner.profile.sub;
                let request = EditRequest::new(Actor::Owner(sub.clone()), sub);
                // Unless a link was taken away meanwhile.
                let add = |user: &mut User, _| {
                    if user.profile.providers == owner.profile.providers {
                        additions.give_to(user, false);
                    }
                    user.profile.validate()
                };
                self.door.edit.edit(&request, Action::Update, add).await?;
            }
            None => self.register(additions).await?,
        }
        self.door
            .enter(&Provider::new(&offered.id, &identity.id).key(), &offered.id, visit, |_| true)
            .await
    }

    /// An anonymous caller becomes a full user.
    pub async fn link(
        &self,
        caller: &Caller,
        token: &str,
        visit: &RequestContext,
    ) -> Result<(), AuthError> {
        self.door.require_recent_sign_in(caller).await?;
        self.attach(&caller.user, caller.token.session.as_deref(), token, visit).await
    }

    /// For someone who has signed up or in with this very request.
    pub async fn link_to_new_session(
        &self,
        grant: &Grant,
        token: &str,
        visit: &RequestContext,
    ) -> Result<(), AuthError> {
        let session = grant.user.sessions.last().map(|session| session.id.as_str());
        self.attach(&grant.user, session, token, visit).await
    }

    /// Refuses a token that could not be linked to a new user, and does not spend it.
    pub async fn check_unlinked(
        &self,
        token: &str,
        visit: &RequestContext,
    ) -> Result<(), AuthError> {
        let (voucher, offered) = self.read(token, visit).await?;
        if self.owners(&voucher, offered).await?.is_empty() { Ok(()) } else { Err(taken()) }
    }

    /// Makes the identity the visit's device, so that it has one anonymous user wherever it signs in.
    pub async fn as_device(
        &self,
        token: &str,
        visit: &mut RequestContext,
    ) -> Result<(), AuthError> {
        let (voucher, _) = self.read(token, visit).await?;
        voucher.spend(&self.door).await?;
        // No header can hold a line break, so no device can claim this id.
        visit.origin.device_id = Some(format!("{}\n{}", voucher.provider, voucher.identity.id));
        Ok(())
    }

    async fn read(
        &self,
        token: &str,
        visit: &RequestContext,
    ) -> Result<(ProviderToken, &RegisteredProvider), AuthError> {
        let voucher = ProviderToken::read(&self.door, token, visit).await?;
        let offered = self.trips.offered(&voucher.provider).map_err(|_| dead())?;
        Ok((voucher, offered))
    }

    async fn attach(
        &self,
        user: &User,
        session: Option<&str>,
        token: &str,
        visit: &RequestContext,
    ) -> Result<(), AuthError> {
        let (voucher, offered) = self.read(token, visit).await?;
        if self
            .owners(&voucher, offered)
            .await?
            .iter()
            .any(|owner| owner.profile.sub != user.profile.sub)
        {
            return Err(taken());
        }
        if user.is_anonymous() && !offered.create_users {
            return Err(AuthError::Off("sign-up by this provider"));
        }
        voucher.spend(&self.door).await?;
        let additions = self.additions(&voucher).await?;
        let add = |stored: &mut User, _| {
            if stored.signed_out_at != user.signed_out_at
                || session.is_some_and(|id| !stored.has_session(id))
            {
                return Err(Invalid::new(
                    "provider_token",
                    "was not linked, since this session has just ended",
                ));
            }
            let is_new = stored.is_anonymous();
            stored.leave_anonymity(session);
            additions.give_to(stored, is_new);
            stored.profile.validate()
        };
        let sub = &user.profile.sub;
        let request = EditRequest::new(Actor::Owner(sub.clone()), sub.clone());
        let linked = self.door.edit.edit(&request, Action::Update, add).await?;
        self.door.count_sign_up(Some(user), &linked);
        Ok(())
    }

    /// The users whom the identity finds, the surest first.
    async fn owners(
        &self,
        voucher: &ProviderToken,
        offered: &RegisteredProvider,
    ) -> Result<Vec<User>, StoreError> {
        let (identity, find) = (&voucher.identity, &self.door.edit.find);
        let keys: Vec<UserKey> = identity.links(&offered.id).iter().map(Provider::key).collect();
        let mut owners = Vec::new();
        for (place, key) in keys.iter().enumerate() {
            owners.extend(self.door.find(key).await?);
            // An import from CloudBase brings the open id as a field, and no link.
            if let (0, true, Some(open_id)) = (place, owners.is_empty(), identity.open_id()) {
                owners.extend(find.with_open_id(open_id).await?);
            }
        }
        if let (true, Ok(phone)) =
            (offered.trust_phone, Address::phone(&identity.phone, find.region))
        {
            owners.extend(find.holder_of(&phone).await?);
        }
        Ok(owners)
    }

    async fn additions<'a>(&self, voucher: &'a ProviderToken) -> Result<Additions<'a>, StoreError> {
        let (identity, find) = (&voucher.identity, &self.door.edit.find);
        let mut links = identity.links(&voucher.provider);
        if let Some(union) = links.get(1)
            && self.door.find(&union.key()).await?.is_some()
        {
            links.truncate(1);
        }
        let mut addresses = Vec::new();
        for address in
            [Address::email(&identity.email), Address::phone(&identity.phone, find.region)]
                .into_iter()
                .flatten()
        {
            if find.holder_of(&address).await?.is_none() {
                addresses.push(address);
            }
        }
        Ok(Additions { identity, links, addresses })
    }

    async fn register(&self, mut additions: Additions<'_>) -> Result<(), WriteError> {
        loop {
            let mut user = self.door.newcomer();
            additions.give_to(&mut user, true);
            match self.door.register_linked(&user).await {
                Err(WriteError::Taken(_)) if !additions.addresses.is_empty() => {
                    additions.addresses.clear()
                }
                outcome => return outcome,
            }
        }
    }
}

impl Additions<'_> {
    /// It replaces nothing. Only a new user takes the name, the picture and the email.
    fn give_to(&self, user: &mut User, is_new: bool) {
        user.link(&self.links);
        // The owner of an unproved email could take the links from a squatter, but not this field.
        if user.profile.open_id.is_none() && !user.has_unproved_email() {
            user.profile.open_id = self.identity.open_id().map(str::to_owned);
        }
        let has_a_sure_owner = !user.has_unproved_email();
        for address in &self.addresses {
            let is_wanted = is_new || (matches!(address, Address::Phone(_)) && has_a_sure_owner);
            if is_wanted && user.address(address.channel()).is_none() {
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

fn taken() -> AuthError {
    UserError::Taken("this identity").into()
}
