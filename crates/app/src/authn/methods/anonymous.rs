use chrono::TimeDelta;
use userme_domain::{ANONYMOUS, Invalid, Provider, User};

use crate::{
    authn::{AuthError, Dependencies, RequestContext},
    quota::Quota,
    session::Grant,
};

/// Gives each device a user of its own.
pub struct AnonymousSignIn {
    door: Dependencies,
    per_source_hourly: i32,
}

impl AnonymousSignIn {
    /// `per_source_hourly` limits the new users from one IP address.
    pub fn new(door: Dependencies, per_source_hourly: i32) -> Self {
        Self { door, per_source_hourly }
    }

    pub async fn run(&self, mut visit: RequestContext) -> Result<Grant, AuthError> {
        self.door.client(&visit)?;
        let missing = || Invalid::new("x-device-id", "is missing; it names the anonymous user");
        // What a page sends when it has none, and so the same on every such page.
        let device =
            visit.origin.device_id.filter(|id| !["undefined", "null"].contains(&id.as_str()));
        let link = Provider::of_device(&device.ok_or_else(missing)?);
        // Sessions are listed and stored with their device, whose id is a secret here.
        visit.origin.device_id = Some(link.provider_user_id.clone());
        let key = link.key();
        if self.door.find(&key).await?.is_none() {
            let (what, source) = ("anonymous users from this source", visit.origin.network());
            let quota = Quota::new(what, &source, self.per_source_hourly, TimeDelta::hours(1));
            quota.charge(&*self.door.counters, self.door.now()).await?;
            let mut user = self.door.newcomer();
            (user.profile.name, user.profile.providers) = (Some(ANONYMOUS.into()), vec![link]);
            self.door.register_linked(&user).await?;
        }
        self.door.enter(&key, ANONYMOUS, &visit, User::is_anonymous).await
    }
}
