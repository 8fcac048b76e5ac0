//! Types that did several jobs, as wrappers of the types that do one each.

use userme_domain::Password;

use super::methods::tokens;
use crate::{
    AuthError, Caller, Origin, RequestContext,
    authn::{OAuthSignIn, OtpSignIn, Target},
    oauth::OAuthFlow,
    registration::{LinkIdentity, NewAccount, ResetPassword, SignUp},
    session::Grant,
    verification::{Codes, VerificationInput},
};

#[deprecated(note = "split into `OtpSignIn`, `SignUp` and `ResetPassword`")]
pub struct ByCode(OtpSignIn, SignUp, ResetPassword);

impl ByCode {
    pub fn new(codes: Codes) -> Self {
        Self(OtpSignIn::new(&codes), SignUp::new(&codes), ResetPassword::new(&codes))
    }

    pub async fn enter(
        &self,
        input: &VerificationInput,
        new: NewAccount,
        context: &RequestContext,
    ) -> Result<Grant, AuthError> {
        tokens(self.0.authenticate(input, new, Target::Tokens, context).await?)
    }

    pub async fn username_is_taken(&self, name: &str, origin: &Origin) -> Result<bool, AuthError> {
        self.1.username_is_taken(name, origin).await
    }

    pub async fn reset(
        &self,
        input: &VerificationInput,
        password: &Password,
    ) -> Result<(), AuthError> {
        self.2.reset(input, password, None).await
    }
}

#[deprecated(note = "split into `OAuthSignIn` and `LinkIdentity`")]
pub struct ProviderAccounts(OAuthSignIn, LinkIdentity);

impl ProviderAccounts {
    pub fn new(flow: OAuthFlow) -> Self {
        Self(OAuthSignIn::new(&flow), LinkIdentity::new(&flow))
    }

    pub async fn sign_in(
        &self,
        token: &str,
        may_create: bool,
        context: &RequestContext,
    ) -> Result<Grant, AuthError> {
        tokens(self.0.authenticate(token, may_create, Target::Tokens, context).await?)
    }

    pub async fn as_device(
        &self,
        token: &str,
        context: &mut RequestContext,
    ) -> Result<(), AuthError> {
        self.0.use_as_device(token, context).await
    }

    pub async fn link(
        &self,
        caller: &Caller,
        token: &str,
        context: &RequestContext,
    ) -> Result<(), AuthError> {
        self.1.link(caller, token, &context.origin).await
    }

    pub async fn link_to_new_session(
        &self,
        grant: &Grant,
        token: &str,
        context: &RequestContext,
    ) -> Result<(), AuthError> {
        self.1.link_to_new_session(grant, token, &context.origin).await
    }

    pub async fn check_unlinked(
        &self,
        token: &str,
        context: &RequestContext,
    ) -> Result<(), AuthError> {
        self.1.check_unlinked(token, &context.origin).await
    }
}
