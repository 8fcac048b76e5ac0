use std::sync::Arc;

use chrono::TimeDelta;
use userme_domain::{
    Action, Channel, Edit, Email, Invalid, Phone, ProfilePatch, Region, SignInMethods, User,
    Username, excerpt,
};
use userme_ports::{Clock, Counters};

use super::{error::AccountError, passwords::Passwords, sudo::SUDO_LIFETIME};
use crate::{
    AuthError, Caller, EditUsers, FindUsers,
    provision::reads_as_anonymous,
    rate_limit::{Limit, RateLimiter},
};

const EDITS_HOURLY: i32 = 100;

/// All that a user may say about themselves. An empty text clears a field, except the username.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct OwnChanges {
    pub name: Option<String>,
    pub picture: Option<String>,
    pub username: Option<String>,
    pub gender: Option<String>,
    pub description: Option<String>,
    /// These three are refused unless they are what the user already has.
    pub user_id: Option<String>,
    pub email: Option<String>,
    pub phone: Option<String>,
}

/// A user's edits of their own profile.
pub struct OwnProfile {
    edit: EditUsers,
    find: FindUsers,
    clock: Arc<dyn Clock>,
    methods: SignInMethods,
    limiter: Option<RateLimiter>,
}

impl OwnProfile {
    /// `usable_providers` and `passwords_work` say what counts as a way to sign in.
    pub fn new(edit: EditUsers, usable_providers: Vec<String>, passwords_work: bool) -> Self {
        let (find, _, clock) = edit.ports();
        let mut methods = SignInMethods::default();
        methods.providers = usable_providers;
        methods.passwords = passwords_work;
        Self { edit, find, clock, methods, limiter: None }
    }

    /// An address on one of these channels counts as a way to sign in too.
    pub fn with_codes(mut self, code_channels: Vec<Channel>) -> Self {
        self.methods.code_channels = code_channels;
        self
    }

    /// A phone counts only if it is in one of these countries.
    pub fn with_sms_countries(mut self, countries: Vec<Region>) -> Self {
        self.methods.sms_countries = Some(countries);
        self
    }

    /// Limits each user's edits, since each adds to the audit trail.
    pub fn rate_limited(self, counters: Arc<dyn Counters>) -> Self {
        Self { limiter: Some(RateLimiter::new(counters, self.clock.clone())), ..self }
    }

    /// [`Self::change`], within the user's rate limit.
    pub async fn edit(&self, caller: &Caller, changes: OwnChanges) -> Result<User, AuthError> {
        if let Some(limiter) = &self.limiter {
            let sub = caller.user.profile.sub.as_str();
            limiter
                .acquire(&[Limit::new(
                    "edits of this profile",
                    sub,
                    EDITS_HOURLY,
                    TimeDelta::hours(1),
                )])
                .await?;
        }
        Ok(self.change(caller, changes).await?)
    }

    /// Whether the caller may delete their account without sudo, since nothing here could give them that.
    ///
    /// So it is with a user whom only an outside issuer knows. Their token must be a fresh one.
    fn cannot_get_sudo(&self, caller: &Caller, own_issuer: &str) -> bool {
        let Caller { token, user } = caller;
        let is_fresh = token.issued_at.is_some_and(|time| self.clock.now() - time < SUDO_LIFETIME);
        is_fresh
            && token.issuer.name != own_issuer
            && !self.methods.by_password_or_code(user)
            && user.factors.is_empty()
    }

    /// It needs a `sudo_token`, unless only an outside issuer can sign the user in.
    pub async fn delete(
        &self,
        caller: &Caller,
        sudo_token: &str,
        passwords: &Passwords,
        own_issuer: &str,
    ) -> Result<(), AccountError> {
        match self.cannot_get_sudo(caller, own_issuer) {
            true => Ok(self.edit.delete(&caller.authorized_edit()).await?),
            false => passwords.delete_account(caller, sudo_token).await,
        }
    }

    pub async fn change(&self, caller: &Caller, changes: OwnChanges) -> Result<User, AccountError> {
        let profile = &caller.user.profile;
        let given = |text: Option<String>| text.filter(|text| !text.is_empty());
        if given(changes.user_id)
            .is_some_and(|id| id != profile.sub.as_str() && id != profile.user_id)
        {
            return Err(AccountError::denied("a user can edit only their own profile"));
        }
        let unproven = |field: &str| {
            Invalid::new(
                field,
                "cannot be changed here, since nothing proves that it is yours; ask an administrator",
            )
        };
        let folded = |email: &Email| email.folded();
        if given(changes.email).is_some_and(|email| {
            Some(Email::from_stored(email).folded()) != profile.email.as_ref().map(folded)
        }) {
            return Err(unproven("email").into());
        }
        let is_own = |phone: &str| {
            Phone::parse(phone, self.find.region())
                .is_ok_and(|phone| Some(phone) == profile.phone_number)
        };
        if given(changes.phone).is_some_and(|phone| !is_own(&phone)) {
            return Err(unproven("phone").into());
        }
        if changes.name != profile.name && changes.name.as_deref().is_some_and(reads_as_anonymous) {
            return Err(Invalid::new(
                "name",
                "cannot be \"anonymous\", which marks a user who has not signed in",
            )
            .into());
        }
        if caller.user.is_anonymous() && (changes.name.is_some() || changes.username.is_some()) {
            return Err(AccountError::denied(
                "an anonymous user has no name or username until they sign up",
            ));
        }
        let mut patch = ProfilePatch::default();
        let renamed = given(changes.username)
            .filter(|name| profile.username.as_ref().is_none_or(|old| old.as_str() != name));
        patch.username = renamed.as_deref().map(Username::chosen).transpose()?.into();
        if let Some(name) =
            patch.username.value().filter(|_| !self.methods.code_channels.is_empty())
        {
            self.find.refuse_foreign_address(name, &caller.user)?;
        }
        [patch.name, patch.picture, patch.gender, patch.user_desc] =
            [changes.name, changes.picture, changes.gender, changes.description]
                .map(Edit::from_text);
        Ok(self.edit.update(&caller.authorized_edit(), patch).await?)
    }

    pub async fn unlink(&self, caller: &Caller, provider_id: &str) -> Result<(), AccountError> {
        if caller.user.profile.providers.iter().all(|linked| linked.id != provider_id) {
            return Err(AccountError::Missing(format!("provider \"{}\"", excerpt(provider_id))));
        }
        let unlink = |user: &mut User, _| {
            let had_a_way = self.methods.let_in(user);
            user.unlink(provider_id);
            // A user with no sign-in method here signs in at an issuer that finds users by `sub`, and keeps one link.
            match self.methods.let_in(user) || !(had_a_way || user.profile.providers.is_empty()) {
                true => Ok(()),
                false => Err(Invalid::new("provider", "is the user's last way to sign in")),
            }
        };
        Ok(self.edit.edit(&caller.authorized_edit(), Action::Update, unlink).await.map(drop)?)
    }
}
