use userme_domain::{Action, Password, User};

use crate::{
    AuthError, EditRequest, EditUsers,
    account::PasswordCheck,
    authn::{Authenticator, Dependencies},
    verification::{Codes, VerificationInput, Verifications},
};

/// Sets a new password for whoever proves the account's email or phone. It signs no one in.
pub struct ResetPassword {
    verifications: Verifications,
    authenticator: Authenticator,
    edit: EditUsers,
    passwords: PasswordCheck,
}

impl ResetPassword {
    pub fn new(codes: &Codes) -> Self {
        let Dependencies { authenticator, edit, passwords, .. } = codes.dependencies.clone();
        Self { verifications: codes.verifications().clone(), authenticator, edit, passwords }
    }

    /// The user is signed out everywhere.
    pub async fn run(
        &self,
        input: &VerificationInput,
        password: &Password,
    ) -> Result<(), AuthError> {
        let verified = self.verifications.check(input).await?;
        let holder = verified.holder.as_ref().ok_or_else(|| verified.no_user())?;
        let hash = self.passwords.hash(password).await?;
        self.authenticator.check_status(holder)?;
        self.verifications.consume(&verified).await?;
        let reset = |user: &mut User, now| {
            verified.prove(user, now)?;
            user.change_password(hash.clone(), now, None);
            Ok(())
        };
        let request = EditRequest::by_owner(&holder.profile.sub);
        Ok(self.edit.edit(&request, Action::SetPassword, reset).await.map(drop)?)
    }
}
