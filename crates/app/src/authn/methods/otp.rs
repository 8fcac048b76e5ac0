use userme_domain::{Action, User, UserKey};

use crate::{
    AuthError, EditRequest, EditUsers, RequestContext,
    authn::{authenticator::Authenticator, dependencies::Dependencies},
    registration::{NewAccount, SignUp},
    session::Grant,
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
    pub async fn run(
        &self,
        input: &VerificationInput,
        new: NewAccount,
        context: &RequestContext,
    ) -> Result<Grant, AuthError> {
        self.authenticator.check_client(context)?;
        let verified = self.verifications.check(input).await?;
        let user = match &verified.holder {
            Some(holder) => self.open(&verified, holder).await?,
            None => self.sign_up.create(&verified, new).await?,
        };
        let method = verified.address.channel().noun();
        self.authenticator
            .enter(&UserKey::Sub(user.profile.sub.clone()), method, context, |now| {
                now.security_stamp() == user.security_stamp()
            })
            .await
    }

    async fn open(&self, verified: &VerifiedAddress, holder: &User) -> Result<User, AuthError> {
        self.authenticator.check_status(holder)?;
        self.verifications.consume(verified).await?;
        let request = EditRequest::by_owner(&holder.profile.sub);
        Ok(self.edit.edit(&request, Action::Update, |user, now| verified.prove(user, now)).await?)
    }
}
