use userme_domain::{Action, Password, User};

use crate::{
    AuthError, EditRequest, EditUsers, Origin,
    account::PasswordCheck,
    authn::{Authenticator, Dependencies},
    known_sources::KnownSources,
    verification::{Codes, VerificationInput, Verifications},
};

/// Sets a new password for whoever proves the account's email or phone. It signs no one in.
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

    /// The user is signed out everywhere. `origin` becomes a source that the account knows.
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
        let holder = verified.holder.as_ref().ok_or_else(|| verified.no_user())?;
        let hash = self.passwords.hash_new(password).await?;
        self.authenticator.check_status(holder)?;
        self.verifications.consume(&verified).await?;
        let reset = |user: &mut User, now| {
            verified.prove(user, now)?;
            user.change_password(hash.clone(), now, None);
            Ok(())
        };
        let request = EditRequest::by_owner(&holder.profile.sub);
        self.edit.edit(&request, Action::SetPassword, reset).await?;
        if let Some(origin) = origin {
            // The password has been set, so a failure here must not say otherwise.
            let _ = self.known_sources.remember(holder.profile.sub.as_str(), origin, None).await;
        }
        Ok(())
    }
}
