//! What a team's own sign-in route needs.

use std::future::{Ready, ready};

use actix_web::{FromRequest, HttpRequest, HttpResponse, dev::Payload, web::Data};
use userme_app::{
    FindUsers, RequestContext,
    account::AccountError,
    authn::{Authenticated, Authenticator, Target},
};
use userme_domain::User;

use crate::{error::ApiError, origin::request_context, services::Services, wire::signed_in};

/// An extractor for a route that signs users in by a method of its own.
///
/// It reads `client_id` from the query, and the device from `x-device-id`, as userme's own routes do.
pub struct SignInRequest {
    authenticator: Authenticator,
    users: FindUsers,
    context: RequestContext,
}

impl SignInRequest {
    /// Finds the user whom the route's credential names.
    pub fn users(&self) -> &FindUsers {
        &self.users
    }

    /// The client that the request names, and where it comes from.
    pub fn context(&self) -> &RequestContext {
        &self.context
    }

    /// Ends the sign-in in the authenticator, and answers as `/auth/v1/signin` does.
    pub async fn complete(&self, authenticated: Authenticated) -> Result<HttpResponse, ApiError> {
        signed_in(&self.authenticator.complete(authenticated, Target::Tokens, &self.context).await?)
    }

    /// Counts a failed sign-in, and gives the error of a wrong password.
    pub fn refuse(&self) -> ApiError {
        self.authenticator.count_failure();
        AccountError::WrongCredentials.into()
    }

    /// The user whom a challenge waits for. Each call uses one of the challenge's five tries.
    pub async fn challenged_user(&self, mfa_token: &str) -> Result<User, ApiError> {
        Ok(self.authenticator.challenged_user(mfa_token).await?)
    }

    /// Completes a challenged sign-in, once the route has checked its `second_factor`.
    pub async fn resume(
        &self,
        mfa_token: &str,
        second_factor: &str,
    ) -> Result<HttpResponse, ApiError> {
        signed_in(&self.authenticator.resume(mfa_token, second_factor, &self.context.origin).await?)
    }

    fn read(request: &HttpRequest) -> Result<Self, ApiError> {
        let misplaced =
            || ApiError::internal("SignInRequest works only in a route that userme serves");
        let services = request.app_data::<Data<Services>>().ok_or_else(misplaced)?;
        let authenticator = services.issuer()?.sign_in.authenticator().clone();
        let context = request_context(request, services, None)?;
        authenticator.check_client(&context)?;
        Ok(Self { authenticator, users: services.find.clone(), context })
    }
}

impl FromRequest for SignInRequest {
    type Error = ApiError;
    type Future = Ready<Result<Self, ApiError>>;

    fn from_request(request: &HttpRequest, _: &mut Payload) -> Self::Future {
        ready(Self::read(request))
    }
}
