use userme_domain::{Action, Password, User};

use crate::{
    AuthError, EditRequest, EditUsers, Origin, RequestContext,
    account::PasswordCheck,
    authn::{
        AddressChange, Authenticated, Authenticator, Dependencies, NewPassword, Outcome, Target,
    },
    known_sources::{KnownSources, account_of},
    verification::{Codes, VerificationInput, Verifications, VerifiedAddress},
};

/// Sets a new password for whoever proves the account's email or phone.
pub struct ResetPassword {
    verifications: Verifications,
    authenticator: Authenticator,
    edit: EditUsers,
    passwords: PasswordCheck,
    known_sources: KnownSources,
}

impl ResetPassword {
    pub fn new(codes: &Codes) -> Self {
        let Dependencies { authenticator, edit, passwords, known_sources, .. } =
            codes.dependencies.clone();
        Self {
            verifications: codes.verifications().clone(),
            authenticator,
            edit,
            passwords,
            known_sources,
        }
    }

    /// `None` once the password is set, which signs no one in. A user with a second factor gets a
    /// challenge instead: its answer sets the password, and signs them in for `target`.
    pub async fn run_or_challenge(
        &self,
        input: &VerificationInput,
        password: &Password,
        target: Target,
        context: &RequestContext,
    ) -> Result<Option<Outcome>, AuthError> {
        let verified = self.verifications.check(input, Some(&context.origin)).await?;
        let Some(holder) = self.withheld(&verified) else {
            return self.apply(&verified, password, Some(&context.origin)).await.map(|()| None);
        };
        let hash = self.passwords.hash_new(password).await?;
        self.authenticator.check_status(holder)?;
        self.verifications.consume(&verified).await?;
        let password = NewPassword::Reset(hash.reveal().to_owned());
        let change = AddressChange { address: verified.address.clone(), password };
        let authenticated = Authenticated::deferring(holder.clone(), change);
        self.authenticator.complete(authenticated, target, context).await.map(Some)
    }

    /// It refuses a user with a second factor. The user is signed out everywhere. `origin` becomes a source that the account knows.
    pub async fn run(
        &self,
        input: &VerificationInput,
        password: &Password,
        origin: &Origin,
    ) -> Result<(), AuthError> {
        self.reset(input, password, Some(origin)).await
    }

    pub(crate) async fn reset(
        &self,
        input: &VerificationInput,
        password: &Password,
        origin: Option<&Origin>,
    ) -> Result<(), AuthError> {
        let verified = self.verifications.check(input, origin).await?;
        if self.withheld(&verified).is_some() {
            return Err(AuthError::Denied("this account's reset needs its second factor".into()));
        }
        self.apply(&verified, password, origin).await
    }

    /// The address's user, if a code alone must not change their account.
    fn withheld<'a>(&self, verified: &'a VerifiedAddress) -> Option<&'a User> {
        let channel = verified.address.channel();
        verified
            .holder
            .as_ref()
            .filter(|user| self.authenticator.mfa.withholds_from_code(user, channel))
    }

    async fn apply(
        &self,
        verified: &VerifiedAddress,
        password: &Password,
        origin: Option<&Origin>,
    ) -> Result<(), AuthError> {
        let holder = verified.holder.as_ref().ok_or_else(|| verified.no_user())?;
        let hash = self.passwords.hash_new(password).await?;
        self.authenticator.check_status(holder)?;
        self.verifications.consume(verified).await?;
        let reset = |user: &mut User, now| {
            verified.prove(user, now)?;
            user.change_password(hash.clone(), now, None);
            Ok(())
        };
        let request = EditRequest::by_owner(&holder.profile.sub);
        let user = self.edit.edit(&request, Action::SetPassword, reset).await?;
        if let Some(origin) = origin {
            // The password has been set, so a failure here must not say otherwise.
            let _ = self.known_sources.remember(&account_of(&user), origin, None).await;
        }
        Ok(())
    }
}
