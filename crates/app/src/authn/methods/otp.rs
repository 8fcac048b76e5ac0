//! What a proved address opens to someone who is not signed in.

use chrono::TimeDelta;
use userme_domain::{
    Action, Actor, Address, Invalid, Password, ProfilePatch, Timestamp, User, UserKey, Username,
};

use crate::{
    Caller, EditRequest, UserError,
    account::Origin,
    authn::{AuthError, Dependencies, RequestContext},
    provision::reads_as_anonymous,
    quota::Quota,
    session::Grant,
    verification::verify_code::{VerifiedAddress, dead_proof, standing},
    verification::{Codes, VerificationInput},
};

const NAME_CHECKS: i32 = 60;
const NAME_CHECK_WINDOW: TimeDelta = TimeDelta::minutes(10);

/// All that a sign-up may say. It counts only if the address has no account yet.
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

pub struct ByCode {
    door: Dependencies,
    codes: Codes,
}

impl ByCode {
    pub fn new(codes: Codes) -> Self {
        Self { door: codes.door.clone(), codes }
    }

    /// Signs in the address's user, who is made first if there is none.
    pub async fn enter(
        &self,
        claim: &VerificationInput,
        new: NewAccount,
        visit: &RequestContext,
    ) -> Result<Grant, AuthError> {
        self.door.client(visit)?;
        let proof = self.codes.proofs.check(claim).await?;
        let user = match &proof.holder {
            Some(holder) => self.hand_over(&proof, holder, Action::Update, |_, _| {}).await?,
            None => self.sign_up(&proof, new).await?,
        };
        let is_as_proved = |now: &User| standing(Some(now)) == standing(Some(&user));
        let method = proof.address.channel().noun();
        self.door.enter(&UserKey::Sub(user.profile.sub.clone()), method, visit, is_as_proved).await
    }

    /// Sets the password, and signs the user out everywhere.
    pub async fn reset(
        &self,
        claim: &VerificationInput,
        password: &Password,
    ) -> Result<(), AuthError> {
        let proof = self.codes.proofs.check(claim).await?;
        let holder = proof.holder.as_ref().ok_or_else(|| no_user(&proof.address))?;
        let hash = self.door.passwords.check.hash(password).await?;
        let set = |user: &mut User, now| user.change_password(hash.clone(), now, None);
        self.hand_over(&proof, holder, Action::SetPassword, set).await.map(drop)
    }

    /// It looks at usernames alone, and never at one that could be an address.
    pub async fn username_is_taken(&self, name: &str, origin: &Origin) -> Result<bool, AuthError> {
        if !self.codes.policy.sign_up {
            return Err(AuthError::Off("sign-up"));
        }
        let (name, find) = (Username::parse(name)?, &self.door.edit.find);
        let what = "username checks from this source";
        let quota = Quota::new(what, &origin.network(), NAME_CHECKS, NAME_CHECK_WINDOW);
        quota.charge(&*self.door.counters, self.door.now()).await?;
        Ok(name.lookalike(find.region).is_none()
            && !find.namesakes(&name, Username::folded).await?.is_empty())
    }

    async fn hand_over(
        &self,
        proof: &VerifiedAddress,
        holder: &User,
        action: Action,
        then: impl Fn(&mut User, Timestamp),
    ) -> Result<User, AuthError> {
        self.door.check_status(holder)?;
        self.codes.proofs.spend(proof).await?;
        let change = |user: &mut User, now| {
            if standing(Some(user)) != standing(Some(holder)) {
                return Err(dead_proof());
            }
            user.leave_anonymity(None);
            user.hand_to_owner_of(&proof.address, now);
            then(user, now);
            Ok(())
        };
        let sub = &holder.profile.sub;
        let request = EditRequest::new(Actor::Owner(sub.clone()), sub.clone());
        Ok(self.door.edit.edit(&request, action, change).await?)
    }

    /// Whatever can be refused is refused before the proof is spent.
    async fn sign_up(&self, proof: &VerifiedAddress, new: NewAccount) -> Result<User, AuthError> {
        if !self.codes.policy.sign_up {
            return Err(no_user(&proof.address).into());
        }
        let password = new.password.map(|text| Password::chosen("password", text)).transpose()?;
        if new.name.as_deref().is_some_and(reads_as_anonymous) {
            return Err(Invalid::new("name", "cannot be \"anonymous\"").into());
        }
        let mut patch = ProfilePatch::default();
        patch.username = new.username.as_deref().map(Username::chosen).transpose()?.into();
        [patch.name, patch.picture, patch.gender] =
            [new.name, new.picture, new.gender].map(Into::into);

        let find = &self.door.edit.find;
        let mut draft = self.door.newcomer();
        draft.take_address(&proof.address);
        patch.clone().apply(&mut draft.profile)?;
        if let Some(name) = patch.username.value() {
            find.refuse_foreign_address(name, &draft)?;
        }
        if find.username_is_taken(&draft.profile, true).await? {
            return Err(UserError::Taken("username").into());
        }
        if let Some(password) = &password {
            draft.password_hash = Some(self.door.passwords.check.hash(password).await?);
            draft.profile.has_password = true;
            draft.profile.password_updated_at = Some(self.door.now());
        }
        self.codes.proofs.spend(proof).await?;

        let Some(caller) = new.anonymous else {
            self.door.register(&draft).await?;
            return Ok(self.door.edit.find.get(&draft.profile.sub).await?);
        };
        let upgrade = |user: &mut User, now| {
            if !user.is_anonymous() {
                return Err(Invalid::new("anonymous_token", "is of a user who has signed up"));
            }
            user.leave_anonymity(None);
            user.take_address(&proof.address);
            if let Some(hash) = &draft.password_hash {
                user.change_password(hash.clone(), now, None);
            }
            patch.clone().apply(&mut user.profile)
        };
        let user = self.door.edit.edit(&caller.own_edit(), Action::Update, upgrade).await?;
        self.door.count_sign_up(None, &user);
        Ok(user)
    }
}

/// Only someone who has proved the address hears this.
fn no_user(address: &Address) -> UserError {
    UserError::NotFound(format!("has this {}", address.channel().noun()))
}
