use std::sync::Arc;

use chrono::TimeDelta;
use userme_domain::{Address, Channel, Invalid, Region, hex_digest, random_code};
use userme_ports::{CodeSender, Content, Language, Message};

use crate::{
    Caller,
    authn::{AuthError, Dependencies, RequestContext},
    quota::{Quota, charge_all},
    verification::{CODE_LIFETIME, Verifications},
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

/// Sends codes. Whether or not one goes out, the work and the answer are the same.
#[derive(Clone)]
pub struct Codes {
    pub(crate) door: Dependencies,
    pub proofs: Verifications,
    pub(crate) sender: Arc<dyn CodeSender>,
    pub(crate) policy: CodePolicy,
}

impl Codes {
    /// `sender` must take a message at once, or its delay would tell who has an account.
    pub fn new(
        door: Dependencies,
        proofs: Verifications,
        sender: Arc<dyn CodeSender>,
        policy: CodePolicy,
    ) -> Self {
        Self { door, proofs, sender, policy }
    }

    /// Returns the `verification_id`.
    pub async fn ask(
        &self,
        request: CodeRequest,
        visit: &RequestContext,
    ) -> Result<String, AuthError> {
        let CodeRequest { address, only_to_users, caller, language } = request;
        self.door.client(visit)?;
        self.require_channel(&address)?;
        let holder = self.door.edit.find.holder_of(&address).await?;
        // A full user may be changing their address.
        let may_be_new = self.policy.sign_up
            || caller.as_ref().is_some_and(|caller| !caller.user.is_anonymous());
        let code = (holder.is_some() || (may_be_new && !only_to_users)).then(random_code);
        self.charge(&address, visit).await?;
        // Another spelling could be another mailbox.
        let stored = holder.as_ref().and_then(|user| user.address(address.channel()));
        let to = stored.unwrap_or(address);
        let id = self.proofs.open(&to, code.as_deref(), holder.as_ref(), caller.as_ref()).await?;
        if let Some(code) = code {
            let content = Content::Code { code, expires_in: CODE_LIFETIME.num_seconds() };
            self.post(Message::new(to, content, language)).await;
        }
        Ok(id)
    }

    /// A failure is the sender's to report: in a reply it would tell that there is an account.
    pub(crate) async fn post(&self, message: Message) {
        let _ = self.sender.send(&message).await;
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

    async fn charge(&self, address: &Address, visit: &RequestContext) -> Result<(), AuthError> {
        let (policy, key, day) = (&self.policy, address.key(), TimeDelta::days(1));
        let (source, hour) = (visit.origin.network(), TimeDelta::hours(1));
        let mut quotas =
            vec![Quota::new("codes from this source", &source, policy.per_source_hourly, hour)];
        match address.channel() {
            Channel::Mail => {
                quotas.push(Quota::new("codes to this email", &key, policy.per_email_daily, day))
            }
            Channel::Sms => quotas.extend([
                Quota::new("codes to this phone", &key, policy.per_phone_daily, day),
                Quota::new("codes by SMS today", "", policy.sms_daily, day),
            ]),
        }
        let (counters, now) = (&*self.door.counters, self.door.now());
        // First, so that a source past its limit cannot keep an address paused.
        for quota in &quotas {
            quota.look(counters, now).await?;
        }
        self.pause(&key).await?;
        charge_all(&quotas, counters, now).await
    }

    /// Of racing requests for one address, exactly one goes on.
    async fn pause(&self, address: &str) -> Result<(), AuthError> {
        let (stash, now, key) =
            (&self.door.stash, self.door.now(), hex_digest(&["pause", address]));
        let until = now + self.policy.resend_after;
        if until == now
            || stash.claim(&key, &until.timestamp_millis().to_string(), now, until).await?
        {
            return Ok(());
        }
        let end: Option<i64> = stash.get(&key, now).await?.and_then(|millis| millis.parse().ok());
        let millis = end.map_or(0, |end| end - now.timestamp_millis()).max(1);
        let seconds = millis.unsigned_abs().div_ceil(1000);
        Err(AuthError::Limited { what: "codes in a row to this address", seconds })
    }
}
