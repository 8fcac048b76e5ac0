use userme_domain::{Action, User};

use crate::{
    AuthError, EditRequest, EditUsers, RequestContext,
    authn::{
        authenticated::Authenticated,
        authenticator::Authenticator,
        deferred::{AddressChange, NewPassword},
        dependencies::Dependencies,
        outcome::{Outcome, Target},
    },
    registration::{NewAccount, SignUp},
    verification::{Codes, VerificationInput, Verifications, VerifiedAddress},
};

/// Signs in whoever has received a one-time code at an email or phone.
pub struct OtpSignIn {
    authenticator: Authenticator,
    verifications: Verifications,
    sign_up: SignUp,
    edit: EditUsers,
}

impl OtpSignIn {
    pub fn new(codes: &Codes) -> Self {
        let Dependencies { authenticator, edit, .. } = codes.dependencies.clone();
        Self {
            authenticator,
            verifications: codes.verifications().clone(),
            sign_up: SignUp::new(codes),
            edit,
        }
    }

    /// The address's user is made first if there is none.
    pub async fn authenticate(
        &self,
        input: &VerificationInput,
        new: NewAccount,
        target: Target,
        context: &RequestContext,
    ) -> Result<Outcome, AuthError> {
        self.authenticator.check_client(context)?;
        let verified = self.verifications.check(input, Some(&context.origin)).await?;
        let is_withheld = |holder: &&User| {
            self.authenticator.mfa.withholds_from_code(holder, verified.address.channel())
        };
        if let Some(holder) = verified.holder.as_ref().filter(is_withheld) {
            let authenticated = self.defer(&verified, holder, new.password).await?;
            return self.authenticator.complete(authenticated, target, context).await;
        }
        // A hand-over removes the claimant's password.
        let keeps_password = |holder: &User| {
            holder.password_hash.is_some() && !holder.only_claims(verified.address.channel())
        };
        let password_kept =
            new.password.is_some() && verified.holder.as_ref().is_some_and(keeps_password);
        let user = match &verified.holder {
            Some(holder) => {
                self.open(&verified, holder, new.password.filter(|_| !password_kept)).await?
            }
            None => self.sign_up.create(&verified, new).await?,
        };
        let authenticated = Authenticated::new(user, verified.address.channel().noun());
        let mut outcome = self.authenticator.complete(authenticated, target, context).await?;
        outcome.note_password_kept(password_kept);
        Ok(outcome)
    }

    /// The account stays as it is until its second factor is given.
    async fn defer(
        &self,
        verified: &VerifiedAddress,
        holder: &User,
        password: Option<String>,
    ) -> Result<Authenticated, AuthError> {
        self.authenticator.check_status(holder)?;
        let password = match password {
            Some(_) if holder.password_hash.is_some() => NewPassword::Ignored,
            password => (self.sign_up.hash(password).await?)
                .map_or(NewPassword::None, |hash| NewPassword::First(hash.reveal().to_owned())),
        };
        self.verifications.consume(verified).await?;
        let change = AddressChange { address: verified.address.clone(), password };
        Ok(Authenticated::deferring(holder.clone(), change))
    }

    /// `first_password` replaces nothing, so it ends no session.
    async fn open(
        &self,
        verified: &VerifiedAddress,
        holder: &User,
        first_password: Option<String>,
    ) -> Result<User, AuthError> {
        self.authenticator.check_status(holder)?;
        let hash = self.sign_up.hash(first_password).await?;
        self.verifications.consume(verified).await?;
        let open = |user: &mut User, now| {
            verified.prove(user, now)?;
            if hash.is_some() && user.password_hash.is_none() {
                user.password_hash.clone_from(&hash);
                user.profile.password_updated_at = Some(now);
            }
            Ok(())
        };
        Ok(self
            .edit
            .edit(&EditRequest::by_owner(&holder.profile.sub), Action::Update, open)
            .await?)
    }
}
