use userme_domain::{Action, User};

use crate::{
    AuthError, EditRequest, EditUsers, RequestContext,
    authn::{
        authenticated::Authenticated,
        authenticator::Authenticator,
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
        let verified = self.verifications.check(input).await?;
        let user = match &verified.holder {
            Some(holder) => self.open(&verified, holder).await?,
            None => self.sign_up.create(&verified, new).await?,
        };
        let method = verified.address.channel().noun();
        self.authenticator.complete(Authenticated::new(user, method), target, context).await
    }

    async fn open(&self, verified: &VerifiedAddress, holder: &User) -> Result<User, AuthError> {
        self.authenticator.check_status(holder)?;
        self.verifications.consume(verified).await?;
        let request = EditRequest::by_owner(&holder.profile.sub);
        Ok(self.edit.edit(&request, Action::Update, |user, now| verified.prove(user, now)).await?)
    }
}
