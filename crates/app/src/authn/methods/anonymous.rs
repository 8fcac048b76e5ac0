use chrono::TimeDelta;
use userme_domain::{ANONYMOUS, Invalid, Provider};

use crate::{
    AuthError, FindUsers, RequestContext, UserError,
    account::AccountError,
    authn::{
        authenticated::Authenticated,
        authenticator::Authenticator,
        dependencies::Dependencies,
        outcome::{Outcome, Target},
    },
    rate_limit::{Limit, RateLimiter},
    registration::NewUsers,
};

/// Each adds to the sign-in history.
const SIGN_INS_HOURLY: i32 = 60;

/// Gives each device a user of its own.
pub struct AnonymousSignIn {
    authenticator: Authenticator,
    find: FindUsers,
    new_users: NewUsers,
    limiter: RateLimiter,
    per_source_hourly: i32,
}

impl AnonymousSignIn {
    /// `per_source_hourly` limits the new users from one IP address.
    pub fn new(dependencies: Dependencies, per_source_hourly: i32) -> Self {
        let Dependencies { authenticator, find, new_users, limiter, .. } = dependencies;
        Self { authenticator, find, new_users, limiter, per_source_hourly }
    }

    pub async fn authenticate(
        &self,
        target: Target,
        mut context: RequestContext,
    ) -> Result<Outcome, AuthError> {
        self.authenticator.check_client(&context)?;
        let missing = || Invalid::new("x-device-id", "is missing; it names the anonymous user");
        // A page that has no device id sends these words, so they would name one user on every such page.
        let device =
            context.origin.device_id.filter(|id| !["undefined", "null"].contains(&id.as_str()));
        let link = Provider::of_device(&device.ok_or_else(missing)?);
        // The device id is this user's only secret, so their session stores and lists its digest.
        context.origin.device_id = Some(link.provider_user_id.clone());
        match self.sign_in(&link, target.clone(), &context).await {
            // The device's user may have expired just now. It then gets a new one, as it would a moment later.
            Err(AuthError::Account(AccountError::User(UserError::Changed))) => {
                self.sign_in(&link, target, &context).await
            }
            outcome => outcome,
        }
    }

    async fn sign_in(
        &self,
        link: &Provider,
        target: Target,
        context: &RequestContext,
    ) -> Result<Outcome, AuthError> {
        let key = link.key();
        if self.find.by_key(&key).await?.is_none() {
            let what = "anonymous users from this source";
            let limit = Limit::new(
                what,
                &context.origin.network(),
                self.per_source_hourly,
                TimeDelta::hours(1),
            );
            self.limiter.acquire(&[limit]).await?;
            let mut user = self.new_users.draft();
            user.profile.name = Some(ANONYMOUS.into());
            user.profile.providers = vec![link.clone()];
            self.new_users.create_linked(&user).await?;
        }
        let what = "sign-ins of this anonymous user";
        self.limiter
            .acquire(&[Limit::new(
                what,
                &link.provider_user_id,
                SIGN_INS_HOURLY,
                TimeDelta::hours(1),
            )])
            .await?;
        let user = self.find.by_key(&key).await?.ok_or(UserError::Changed)?;
        self.authenticator
            .complete(Authenticated::by_link(user, link, ANONYMOUS), target, context)
            .await
    }
}
