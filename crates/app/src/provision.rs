use std::sync::Arc;

use userme_domain::{
    ANONYMOUS, Action, Actor, Address, AuditEntry, Channel, Email, Group, InternalUserType, Phone,
    Profile, ProfileClaims, Provenance, Provider, Refusal, SELF_REGISTERED, Status, Sub, Timestamp,
    User, UserKey, UserType, Username, VerifiedToken,
};
use userme_ports::{SignInMetric, StoreError, UserWriter, WriteError};

use crate::{FindUsers, History, LoginError, identity_history::IdentityHistory};

/// CloudBase's SDK reports a user of this name as anonymous.
pub(crate) fn reads_as_anonymous(name: &str) -> bool {
    name.trim() == ANONYMOUS
}

pub(crate) fn mark_self_registered(profile: &mut Profile, now: Timestamp) {
    profile.internal_user_type = Some(InternalUserType::GeneralUser);
    profile.user_type = Some(UserType::External);
    profile.user_source = Some(SELF_REGISTERED);
    (profile.created_at, profile.updated_at) = (Some(now), Some(now));
}

/// Creates a user from their first good token.
pub struct Provision {
    writer: Arc<dyn UserWriter>,
    find: FindUsers,
    history: History,
    phones_are_verified: bool,
}

impl Provision {
    pub fn new(writer: Arc<dyn UserWriter>, find: FindUsers) -> Self {
        Self { writer, find, history: History::default(), phones_are_verified: false }
    }

    /// Says whether the verifier leaves out a phone that its issuer has not verified. If not, a phone is only claimed.
    pub fn with_verified_phones(self, phones_are_verified: bool) -> Self {
        Self { phones_are_verified, ..self }
    }

    /// Counts each new user as a sign-up.
    pub fn counting(self, history: History) -> Self {
        Self { history, ..self }
    }

    /// Afterwards the user exists, whether this call made it or a concurrent one.
    pub(crate) async fn create(
        &self,
        token: &VerifiedToken,
        now: Timestamp,
    ) -> Result<(), LoginError> {
        if let Some(user) = check_newcomer(&self.find, token).await? {
            return Ok(self.link_again(&user, token, now).await?);
        }
        let mut user = User::new(self.profile(token, now));
        if user.profile.email.is_some() && !user.profile.email_verified {
            user.set_provenance(Channel::Mail, Provenance::Claimed);
        }
        if user.profile.phone_number.is_some() {
            let provenance =
                if self.phones_are_verified { Provenance::Proved } else { Provenance::Claimed };
            user.set_provenance(Channel::Sms, provenance);
        }
        if self.find.username_is_taken(&user.profile, true).await? {
            user.profile.username = None;
        }
        let actor = Actor::Issuer(token.issuer.name.clone());
        let audit = AuditEntry::new(now, &actor, Action::Create, &user.profile.sub);
        loop {
            let outcome = self
                .writer
                .create(&user, &audit)
                .await
                .inspect(|()| self.history.count(SignInMetric::SignUp));
            let profile = &mut user.profile;
            // A name that someone holds stays theirs: the new user goes without it.
            match outcome {
                Ok(()) | Err(WriteError::Taken("sub" | "providers")) => return Ok(()),
                Err(WriteError::Taken("username")) if profile.username.take().is_some() => {}
                Err(WriteError::Taken("phone_number")) if profile.phone_number.take().is_some() => {
                }
                Err(WriteError::Taken("email")) if profile.email.take().is_some() => {
                    profile.email_verified = false
                }
                Err(WriteError::Store(error)) => return Err(error.into()),
                Err(other) => return Err(StoreError::Unexpected(other.to_string()).into()),
            }
        }
    }

    async fn link_again(
        &self,
        before: &User,
        token: &VerifiedToken,
        now: Timestamp,
    ) -> Result<(), StoreError> {
        let mut after = before.clone();
        after.link(link_of(token).as_slice());
        after.settle_edit(before, self.find.region(), true);
        after.profile.updated_at = Some(now);
        let actor = Actor::Issuer(token.issuer.name.clone());
        let mut audit = AuditEntry::new(now, &actor, Action::Update, &before.profile.sub);
        audit.fields = before.changed_fields(&after);
        match self.writer.update(before, &after, &audit).await {
            Err(WriteError::Store(error)) => Err(error),
            // Most likely a concurrent request has linked it; the caller looks again.
            _ => Ok(()),
        }
    }

    fn profile(&self, token: &VerifiedToken, now: Timestamp) -> Profile {
        let mut profile = match &token.user {
            UserKey::Sub(sub) => Profile::new(sub.clone()),
            UserKey::Provider { id, provider_user_id } => {
                let mut profile = Profile::new(Sub::generate());
                profile.providers.push(Provider::new(id, provider_user_id));
                profile
            }
        };
        mark_self_registered(&mut profile, now);
        profile.last_login = Some(now);
        if let Some(claims) = &token.claims {
            self.copy_claims(claims, &mut profile);
        }
        profile
    }

    /// A claim that breaks a rule is left out, so that it does not keep its user out.
    fn copy_claims(&self, claims: &ProfileClaims, profile: &mut Profile) {
        profile.username = claims.username.as_deref().and_then(|name| Username::parse(name).ok());
        profile.email = claims.email.as_deref().and_then(|email| Email::parse(email).ok());
        profile.email_verified = claims.email_verified && profile.email.is_some();
        profile.phone_number = claims
            .phone_number
            .as_deref()
            .and_then(|phone| Phone::parse(phone, self.find.region()).ok());
        set_if_valid(profile, |draft| {
            draft.name = claims.name.clone().filter(|name| !reads_as_anonymous(name))
        });
        set_if_valid(profile, |draft| draft.picture.clone_from(&claims.picture));
        set_if_valid(profile, |draft| {
            draft.gender = claims.gender.as_deref().map(str::to_uppercase)
        });
        set_if_valid(profile, |draft| {
            for group in claims.groups.iter().filter_map(|id| Group::parse(id).ok()) {
                if !draft.groups.contains(&group) {
                    draft.groups.push(group);
                }
            }
        });
    }
}

fn link_of(token: &VerifiedToken) -> Option<Provider> {
    match &token.user {
        UserKey::Sub(_) => None,
        UserKey::Provider { id, provider_user_id } => Some(Provider::new(id, provider_user_id)),
    }
}

/// Refuses a token that must not make a new user. It gives the user, if any, to whom its link returns.
///
/// An unlinked identity is refused even while its old user is not blocked: its client would make the
/// second account unasked, and with the token's groups.
pub(crate) async fn check_newcomer(
    find: &FindUsers,
    token: &VerifiedToken,
) -> Result<Option<User>, LoginError> {
    let verified = token.claims.as_ref().filter(|claims| claims.email_verified);
    let email = verified.and_then(|claims| Address::email(claims.email.as_deref()?).ok());
    match IdentityHistory::of(find, link_of(token).as_slice(), email.as_ref()).await? {
        IdentityHistory::Returning(user) => return Ok(Some(*user)),
        IdentityHistory::Blocked => return Err(LoginError::Status(Status::Blocked)),
        IdentityHistory::Unlinked => return Err(Refusal::Unlinked.into()),
        IdentityHistory::New => {}
    }
    let Some(email) = email else { return Ok(None) };
    match find.holder_of(&email).await? {
        Some(user)
            if user.profile.status == Status::Blocked && !user.only_claims(Channel::Mail) =>
        {
            Err(LoginError::Status(Status::Blocked))
        }
        _ => Ok(None),
    }
}

pub(crate) fn set_if_valid(profile: &mut Profile, change: impl FnOnce(&mut Profile)) {
    let mut draft = profile.clone();
    change(&mut draft);
    if draft.validate().is_ok() {
        *profile = draft;
    }
}
