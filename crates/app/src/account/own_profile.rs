use userme_domain::{
    Action, Channel, Edit, Email, Invalid, Phone, ProfilePatch, User, Username, excerpt,
};

use crate::{Caller, EditUsers, FindUsers, account::AccountError, provision::reads_as_anonymous};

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
    /// The providers of the trusted issuers.
    usable_providers: Vec<String>,
    passwords_work: bool,
    code_channels: Vec<Channel>,
}

impl OwnProfile {
    /// `usable_providers` and `passwords_work` say what counts as a way to sign in.
    pub fn new(edit: EditUsers, usable_providers: Vec<String>, passwords_work: bool) -> Self {
        let (find, ..) = edit.ports();
        Self { edit, find, usable_providers, passwords_work, code_channels: Vec::new() }
    }

    /// An address on one of these channels counts as a way to sign in too.
    pub fn with_codes(self, code_channels: Vec<Channel>) -> Self {
        Self { code_channels, ..self }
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
        if let Some(name) = patch.username.value().filter(|_| !self.code_channels.is_empty()) {
            self.find.refuse_foreign_address(name, &caller.user)?;
        }
        [patch.name, patch.picture, patch.gender, patch.user_desc] =
            [changes.name, changes.picture, changes.gender, changes.description]
                .map(Edit::from_text);
        Ok(self.edit.update(&caller.own_edit(), patch).await?)
    }

    pub async fn unlink(&self, caller: &Caller, provider_id: &str) -> Result<(), AccountError> {
        if caller.user.profile.providers.iter().all(|linked| linked.id != provider_id) {
            return Err(AccountError::Missing(format!("provider \"{}\"", excerpt(provider_id))));
        }
        let unlink = |user: &mut User, _| {
            let had_a_way = self.can_sign_in(user);
            user.unlink(provider_id);
            // With no way known here, the links stand for ways at an issuer that finds users by sub.
            match self.can_sign_in(user) || !(had_a_way || user.profile.providers.is_empty()) {
                true => Ok(()),
                false => Err(Invalid::new("provider", "is the user's last way to sign in")),
            }
        };
        Ok(self.edit.edit(&caller.own_edit(), Action::Update, unlink).await.map(drop)?)
    }

    fn can_sign_in(&self, user: &User) -> bool {
        let User { profile, password_hash, .. } = user;
        let has_name =
            profile.username.is_some() || profile.email.is_some() || profile.phone_number.is_some();
        (self.passwords_work && has_name && password_hash.is_some())
            || self.code_channels.iter().any(|channel| user.address(*channel).is_some())
            || profile.providers.iter().any(|linked| self.usable_providers.contains(&linked.id))
    }
}
