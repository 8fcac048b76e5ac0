use std::sync::Arc;

use chrono::TimeDelta;
use serde::{Deserialize, Serialize};
use userme_domain::{Address, Channel, Invalid, Region, random_code};
use userme_ports::{Clock, CodeSender, Content, Language, Message};

use super::verify_code::{CODE_LIFETIME, Verifications};
use crate::{
    AuthError, Caller, Clients, FindUsers, RequestContext,
    authn::Dependencies,
    ephemeral::{Ephemeral, Key, Record},
    rate_limit::{Limit, RateLimiter},
};

#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct CodePolicy {
    /// Whether an address without an account may become one.
    pub sign_up: bool,
    pub resend_after: TimeDelta,
    pub per_source_hourly: i32,
    pub per_email_daily: i32,
    pub per_phone_daily: i32,
    pub sms_daily: i32,
    pub sms_countries: Vec<Region>,
}

impl CodePolicy {
    pub(crate) fn may_reach(&self, address: &Address) -> bool {
        match address {
            Address::Email(_) => true,
            Address::Phone(phone) => {
                phone.region().is_some_and(|region| self.sms_countries.contains(&region))
            }
        }
    }
}

pub struct CodeRequest {
    pub address: Address,
    /// Send nothing unless the address has an account.
    pub only_to_users: bool,
    pub caller: Option<Caller>,
    pub language: Language,
}

/// When the next code may go to an address, in milliseconds since 1970.
#[derive(Serialize, Deserialize)]
struct Cooldown(i64);

impl Record for Cooldown {}

/// Sends codes. Whether or not one goes out, the work and the answer are the same.
#[derive(Clone)]
pub struct Codes {
    /// The name is released; [`Self::verifications`] gives the same.
    #[doc(hidden)]
    pub proofs: Verifications,
    find: FindUsers,
    clients: Clients,
    records: Ephemeral,
    limiter: RateLimiter,
    clock: Arc<dyn Clock>,
    pub(crate) sender: Arc<dyn CodeSender>,
    pub(crate) policy: CodePolicy,
    /// Only for the constructors of the use cases that codes open.
    pub(crate) dependencies: Dependencies,
}

impl Codes {
    /// `sender` must take a message at once, or its delay would tell who has an account.
    pub fn new(
        dependencies: Dependencies,
        verifications: Verifications,
        sender: Arc<dyn CodeSender>,
        policy: CodePolicy,
    ) -> Self {
        let Dependencies { find, clients, records, limiter, clock, .. } = dependencies.clone();
        Self {
            proofs: verifications,
            find,
            clients,
            records,
            limiter,
            clock,
            sender,
            policy,
            dependencies,
        }
    }

    /// What checks the codes that this sends.
    pub fn verifications(&self) -> &Verifications {
        &self.proofs
    }

    /// Returns the `verification_id`.
    pub async fn ask(
        &self,
        request: CodeRequest,
        context: &RequestContext,
    ) -> Result<String, AuthError> {
        let CodeRequest { address, only_to_users, caller, language } = request;
        self.clients.resolve(context.client_id.as_deref())?;
        self.require_channel(&address)?;
        let holder = self.find.holder_of(&address).await?;
        // A full user may be changing their address.
        let may_be_new = self.policy.sign_up
            || caller.as_ref().is_some_and(|caller| !caller.user.is_anonymous());
        let code = (holder.is_some() || (may_be_new && !only_to_users)).then(random_code);
        let limits = self.limits(&address, context);
        // First, so that a source past its limit cannot keep an address in its cooldown.
        self.limiter.check(&limits).await?;
        self.start_cooldown(&address).await?;
        self.limiter.charge(&limits).await?;
        // Another spelling could be another mailbox.
        let stored = holder.as_ref().and_then(|user| user.address(address.channel()));
        let to = stored.unwrap_or(address);
        let id = self
            .verifications()
            .start(&to, code.as_deref(), holder.as_ref(), caller.as_ref())
            .await?;
        if let Some(code) = code {
            let content = Content::Code { code, expires_in: CODE_LIFETIME.num_seconds() };
            // A failure is the sender's to report: in a reply it would tell that there is an account.
            let _ = self.sender.send(&Message::new(to, content, language)).await;
        }
        Ok(id)
    }

    fn require_channel(&self, address: &Address) -> Result<(), AuthError> {
        match address.channel() {
            Channel::Mail if !self.sender.reaches(Channel::Mail) => {
                Err(AuthError::Off("a code by email"))
            }
            Channel::Sms if !self.sender.reaches(Channel::Sms) => {
                Err(AuthError::Off("a code by SMS"))
            }
            _ if self.policy.may_reach(address) => Ok(()),
            _ => Err(Invalid::new(
                "phone_number",
                "is not a number in a country that codes are sent to",
            )
            .into()),
        }
    }

    fn limits(&self, address: &Address, context: &RequestContext) -> Vec<Limit> {
        let policy = &self.policy;
        let daily = |what, subject: &str, max| Limit::new(what, subject, max, TimeDelta::days(1));
        let source = context.origin.network();
        let mut limits = vec![Limit::new(
            "codes from this source",
            &source,
            policy.per_source_hourly,
            TimeDelta::hours(1),
        )];
        match address.channel() {
            Channel::Mail => {
                limits.push(daily("codes to this email", &address.key(), policy.per_email_daily))
            }
            Channel::Sms => limits.extend([
                daily("codes to this phone", &address.key(), policy.per_phone_daily),
                daily("codes by SMS today", "", policy.sms_daily),
            ]),
        }
        limits
    }

    /// Of racing requests for one address, exactly one goes on.
    async fn start_cooldown(&self, address: &Address) -> Result<(), AuthError> {
        let length = self.policy.resend_after;
        let key = Key::new(&["pause", &address.key()]);
        let now = self.clock.now().timestamp_millis();
        let cooldown = Cooldown(now + length.num_milliseconds());
        if length.is_zero() || self.records.put_if_absent(&key, &cooldown, length).await? {
            return Ok(());
        }
        let millis = self.records.get(&key).await?.map_or(0, |Cooldown(end)| end - now).max(1);
        let seconds = millis.unsigned_abs().div_ceil(1000);
        Err(AuthError::Limited { what: "codes in a row to this address", seconds })
    }
}
