//! The settings of codes, tickets and providers, in the form that the use cases and adapters take.

use std::sync::Arc;

use chrono::TimeDelta;
use userme_adapters::tokens::{TicketKey, TicketKeys};
use userme_app::{
    oauth::{OAuthPolicy, RegisteredProvider},
    verification::CodePolicy,
};
use userme_domain::Invalid;
use userme_ports::{Clock, CodeSender};

use crate::{checks::require, gateways::Mail, schema::Settings};

impl Settings {
    pub fn code_policy(&self) -> CodePolicy {
        self.codes.policy(self.signup.enabled, self.phone_region)
    }

    /// The key under which SMS codes are hashed: the gateway's secret, which is long, the same on
    /// every replica, and not in the database.
    pub fn phone_code_key(&self) -> Option<String> {
        self.sms.as_ref().map(|sms| sms.0.secret().to_owned())
    }

    /// How long an unused anonymous user is kept. `None` while anonymous users are off.
    pub fn anonymous_retention(&self) -> Option<TimeDelta> {
        let days = self.anonymous.expire_days.unwrap_or(self.sessions.refresh_token_days);
        self.anonymous.enabled.then(|| TimeDelta::days(days.into()))
    }

    /// The senders of `[mail]` and `[sms]`. This opens no connection.
    pub fn senders(&self, clock: Arc<dyn Clock>) -> Result<Vec<Arc<dyn CodeSender>>, Invalid> {
        let mail = self.mail.as_ref().map(Mail::sender);
        let sms = self.sms.as_ref().map(|sms| sms.sender(clock));
        mail.into_iter().chain(sms).collect()
    }

    /// How many mails may be sent at once. `None` without `[mail]`.
    pub fn mail_connections(&self) -> Option<usize> {
        self.mail.as_ref().map(Mail::connections)
    }

    /// Fails if the SMS gateway is not set up for a country that codes may be asked for in.
    pub fn check_sms_countries(&self) -> Result<(), Invalid> {
        let countries = self.code_policy().sms_countries;
        self.sms.iter().try_for_each(|sms| sms.check_countries(&countries))
    }

    /// `None` if `[[ticket_keys]]` is empty.
    pub fn ticket_reader(&self) -> Result<Option<TicketKeys>, Invalid> {
        let mut keys: Vec<TicketKey> = Vec::new();
        for (index, setting) in self.ticket_keys.iter().enumerate() {
            let name = format!("ticket_keys[{index}]");
            let key = setting.read(&self.env_id).map_err(|reason| Invalid::new(&name, reason))?;
            require(keys.iter().all(|known| known.id() != key.id()), &name, "is listed twice")?;
            keys.push(key);
        }
        Ok((!keys.is_empty()).then_some(TicketKeys(keys)))
    }

    pub fn trip_policy(&self) -> OAuthPolicy {
        self.oauth.policy()
    }

    /// The providers of `[[providers]]`. This opens no connection.
    pub fn offered_providers(
        &self,
        clock: &Arc<dyn Clock>,
    ) -> Result<Vec<RegisteredProvider>, Invalid> {
        let mut providers = Vec::new();
        for (index, provider) in self.providers.iter().enumerate() {
            let named = |Invalid { field, reason }| {
                Invalid::new(format!("providers[{index}].{field}"), reason)
            };
            providers.push(provider.register(self.issuer_options(), clock).map_err(named)?);
        }
        Ok(providers)
    }

    /// Checks the providers' ids and redirect URLs, including those of providers that a hook added.
    pub fn check_providers(&self, providers: &[RegisteredProvider]) -> Result<(), Invalid> {
        self.oauth.check_providers(providers, self.pages.enabled)
    }

    /// The sections that switch on more than password sign-in.
    pub fn switched_on(&self) -> Vec<&'static str> {
        let sections = [
            ("signup", self.signup.enabled),
            ("anonymous", self.anonymous.enabled),
            ("mail", self.mail.is_some()),
            ("sms", self.sms.is_some()),
            ("ticket_keys", !self.ticket_keys.is_empty()),
            ("providers", !self.providers.is_empty()),
            ("pages", self.pages.enabled),
            ("protected_apps", !self.protected_apps.is_empty()),
        ];
        sections.into_iter().filter(|(_, is_on)| *is_on).map(|(name, _)| name).collect()
    }
}
