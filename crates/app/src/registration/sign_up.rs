use std::sync::Arc;

use chrono::TimeDelta;
use userme_domain::{Action, Invalid, Password, PasswordHash, ProfilePatch, User, Username};
use userme_ports::Clock;

use super::{claimed_phones::release_claimed_phone, new_users::NewUsers};
use crate::{
    AuthError, Caller, EditUsers, FindUsers, Origin, UserError,
    account::PasswordCheck,
    authn::Dependencies,
    provision::reads_as_anonymous,
    rate_limit::{Limit, RateLimiter},
    verification::{Codes, Verifications, VerifiedAddress},
};

const NAME_CHECKS: i32 = 60;
const NAME_CHECK_WINDOW: TimeDelta = TimeDelta::minutes(10);

/// All that a sign-up may say. For an address that has an account, only the password counts, if it has none.
#[derive(Default)]
#[non_exhaustive]
pub struct NewAccount {
    pub password: Option<String>,
    pub username: Option<String>,
    pub name: Option<String>,
    pub picture: Option<String>,
    pub gender: Option<String>,
    /// The anonymous user who is signing up, and keeps their id.
    pub anonymous: Option<Caller>,
}

/// Makes the account of a verified address that has none.
pub struct SignUp {
    verifications: Verifications,
    find: FindUsers,
    edit: EditUsers,
    new_users: NewUsers,
    passwords: PasswordCheck,
    limiter: RateLimiter,
    clock: Arc<dyn Clock>,
    is_on: bool,
}

impl SignUp {
    pub fn new(codes: &Codes) -> Self {
        let Dependencies { find, edit, new_users, passwords, limiter, clock, .. } =
            codes.dependencies.clone();
        let verifications = codes.verifications().clone();
        Self {
            verifications,
            find,
            edit,
            new_users,
            passwords,
            limiter,
            clock,
            is_on: codes.policy.sign_up,
        }
    }

    /// It looks at usernames alone, and never at one that could be an address.
    pub async fn username_is_taken(&self, name: &str, origin: &Origin) -> Result<bool, AuthError> {
        if !self.is_on {
            return Err(AuthError::Off("sign-up"));
        }
        let name = Username::parse(name)?;
        let what = "username checks from this source";
        self.limiter
            .acquire(&[Limit::new(what, &origin.network(), NAME_CHECKS, NAME_CHECK_WINDOW)])
            .await?;
        Ok(name.lookalike(self.find.region()).is_none()
            && !self.find.namesakes(&name, Username::folded).await?.is_empty())
    }

    /// Checks and hashes the password that a sign-up gives, if it gives one.
    pub(crate) async fn hash(
        &self,
        password: Option<String>,
    ) -> Result<Option<PasswordHash>, AuthError> {
        let Some(text) = password else { return Ok(None) };
        Ok(Some(self.passwords.hash_new(&Password::chosen("password", text)?).await?))
    }

    /// Whatever can be refused is refused before the verification token is used up.
    pub(crate) async fn create(
        &self,
        verified: &VerifiedAddress,
        new: NewAccount,
    ) -> Result<User, AuthError> {
        if !self.is_on {
            return Err(verified.no_user().into());
        }
        if new.name.as_deref().is_some_and(reads_as_anonymous) {
            return Err(Invalid::new("name", "cannot be \"anonymous\"").into());
        }
        let mut patch = ProfilePatch::default();
        patch.username = new.username.as_deref().map(Username::chosen).transpose()?.into();
        [patch.name, patch.picture, patch.gender] =
            [new.name, new.picture, new.gender].map(Into::into);

        let mut draft = self.new_users.draft();
        draft.take_address(&verified.address);
        patch.clone().apply(&mut draft.profile)?;
        if let Some(name) = patch.username.value() {
            self.find.refuse_foreign_address(name, &draft)?;
        }
        if self.find.username_is_taken(&draft.profile, true).await? {
            return Err(UserError::Taken("username").into());
        }
        draft.password_hash = self.hash(new.password).await?;
        if draft.password_hash.is_some() {
            draft.profile.has_password = true;
            draft.profile.password_updated_at = Some(self.clock.now());
        }
        self.verifications.consume(verified).await?;
        release_claimed_phone(&self.find, &self.edit, &verified.address, &draft).await?;

        let Some(caller) = new.anonymous else {
            self.new_users.create(&draft).await?;
            return Ok(self.find.get(&draft.profile.sub).await?);
        };
        let upgrade = |user: &mut User, now| {
            if !user.is_anonymous() {
                return Err(Invalid::new("anonymous_token", "is of a user who has signed up"));
            }
            user.leave_anonymity(None);
            user.take_address(&verified.address);
            if let Some(hash) = &draft.password_hash {
                user.change_password(hash.clone(), now, None);
            }
            patch.clone().apply(&mut user.profile)
        };
        let user = self.edit.edit(&caller.authorized_edit(), Action::Update, upgrade).await?;
        self.new_users.count(None, &user);
        Ok(user)
    }
}
