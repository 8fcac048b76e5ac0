use std::sync::Arc;

use chrono::TimeDelta;
use serde::{Deserialize, Serialize};
use userme_domain::{Address, Channel, Invalid, User, random_code};
use userme_ports::{Clock, CodeSender, Content, Language, Message, SignInEventKind, StoreError};

use super::{
    address_limits::Requester,
    policy::CodePolicy,
    verify_code::{CODE_LIFETIME, Verifications, wrong_code_limits},
};
use crate::{
    AuthError, Caller, FindUsers, LoginPolicy, Origin, RequestContext, SignInEvents,
    authn::Dependencies,
    ephemeral::{Ephemeral, Key, Record},
    known_sources::KnownSources,
    rate_limit::{Limit, RateLimiter},
};

const BUDGET: &str = "codes by SMS today";
const COOLDOWN: &str = "codes in a row to this address";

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
    login: LoginPolicy,
    known_sources: KnownSources,
    records: Ephemeral,
    limiter: RateLimiter,
    events: SignInEvents,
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
        let Dependencies { find, login, known_sources, records, limiter, clock, .. } =
            dependencies.clone();
        Self {
            proofs: verifications,
            find,
            login,
            known_sources,
            records,
            limiter,
            events: dependencies.history.events().clone(),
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
        self.login.clients.resolve(context.client_id.as_deref())?;
        let origin = &context.origin;
        let channel = request.address.channel();
        let holder = self.find.holder_of(&request.address).await?;
        let explain = |kind| {
            if let Some(user) = &holder {
                self.events.record(&user.profile.sub, kind, channel.noun(), Some(origin));
            }
        };
        self.require_channel(&request.address)
            .inspect_err(|_| explain(SignInEventKind::NoRoute))?;
        let opened = holder.as_ref().filter(|user| user.is_opened_by(channel));
        let is_signed_in = request.caller.is_some();
        let outcome = self.send(request, opened, origin).await;
        match (&outcome, opened) {
            (Err(AuthError::Limited { what: BUDGET, .. }), _) => {
                explain(SignInEventKind::OverBudget)
            }
            (Err(AuthError::Limited { what: COOLDOWN, .. }), _) => {
                explain(SignInEventKind::TooSoon)
            }
            (Err(AuthError::Limited { .. }), _) => explain(SignInEventKind::OverLimit),
            (Ok(_), None) if !is_signed_in => explain(SignInEventKind::ClaimedPhone),
            (Ok(_), Some(user)) if self.login.check_status(user.profile.status).is_err() => {
                explain(SignInEventKind::WithheldForStatus)
            }
            _ => {}
        }
        outcome
    }

    /// `holder` is the user whose account the code would open.
    async fn send(
        &self,
        request: CodeRequest,
        holder: Option<&User>,
        origin: &Origin,
    ) -> Result<String, AuthError> {
        let CodeRequest { address, only_to_users, caller, language } = request;
        // A full user may be changing their address.
        let may_be_new = self.policy.sign_up
            || caller.as_ref().is_some_and(|caller| !caller.user.is_anonymous());
        // A signed-in user may prove the phone that they claim, though it opens nothing yet.
        let is_callers = caller.as_ref().is_some_and(|caller| caller.user.holds(&address));
        let sends = match holder {
            Some(user) => self.login.check_status(user.profile.status).is_ok(),
            None => is_callers || (may_be_new && !only_to_users),
        };
        let code = sends.then(random_code);
        let requester = Requester::identify(&self.known_sources, &address, holder, origin).await?;
        let mut limits = self.limits(&address, &requester, origin);
        let budget = (address.channel() == Channel::Sms)
            .then(|| Limit::new(BUDGET, "", self.policy.sms_daily, TimeDelta::days(1)));
        // First, so that a source past its limit cannot keep an address in its cooldown.
        self.limiter.check(&[limits.as_slice(), budget.as_slice()].concat()).await?;
        self.start_cooldown(&address, &requester).await?;
        // A spent budget refuses everyone alike, but only what is sent costs it.
        limits.extend(budget.filter(|_| sends));
        self.limiter.charge(&limits).await?;
        // Another spelling could be another mailbox.
        let stored = holder.and_then(|user| user.address(address.channel()));
        let to = stored.unwrap_or(address);
        let id = self
            .verifications()
            .start(&to, code.as_deref(), holder, caller.as_ref(), origin)
            .await?;
        if let Some(code) = code {
            let content = Content::Code { code, expires_in: CODE_LIFETIME.num_seconds() };
            let mut message = Message::new(to, content, language);
            message.user = holder.map(|user| user.profile.sub.clone());
            // A failure is the sender's to report: in a reply it would tell that there is an account.
            let _ = self.sender.send(&message).await;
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
            _ if self.policy.reach(&*self.sender).reach(address) => Ok(()),
            _ => Err(Invalid::new(
                "phone_number",
                "is not a number in a country that codes are sent to",
            )
            .into()),
        }
    }

    /// For one of a user's addresses, the limits on wrong codes and on codes sent. Each is for this source, and for all.
    pub(crate) async fn limits_of(
        &self,
        user: &User,
        address: &Address,
        origin: &Origin,
    ) -> Result<[[Limit; 2]; 2], StoreError> {
        let requester =
            Requester::identify(&self.known_sources, address, Some(user), origin).await?;
        Ok([wrong_code_limits(&requester), self.daily_limits(address, &requester)])
    }

    fn daily_limits(&self, address: &Address, requester: &Requester) -> [Limit; 2] {
        let (what, daily) = match address.channel() {
            Channel::Mail => ("codes to this email", self.policy.per_email_daily),
            Channel::Sms => ("codes to this phone", self.policy.per_phone_daily),
        };
        // No one source can use the last third up, which leaves it for the address's owner.
        requester.daily(what, daily - daily / 3, daily)
    }

    fn limits(&self, address: &Address, requester: &Requester, origin: &Origin) -> Vec<Limit> {
        let mut limits = Vec::from(self.daily_limits(address, requester));
        limits.push(Limit::new(
            "codes from this source",
            &origin.network(),
            self.policy.per_source_hourly,
            TimeDelta::hours(1),
        ));
        limits
    }

    /// Of racing requests for one address, exactly one goes on.
    async fn start_cooldown(
        &self,
        address: &Address,
        requester: &Requester,
    ) -> Result<(), AuthError> {
        let length = self.policy.resend_after;
        // A stranger's cooldown does not hold up a source that the owner has signed in from.
        let kind = if requester.is_known() { "pause of known sources" } else { "pause" };
        let key = Key::new(&[kind, &address.key()]);
        let now = self.clock.now().timestamp_millis();
        let cooldown = Cooldown(now + length.num_milliseconds());
        if length.is_zero() || self.records.put_if_absent(&key, &cooldown, length).await? {
            return Ok(());
        }
        let millis = self.records.get(&key).await?.map_or(0, |Cooldown(end)| end - now).max(1);
        let seconds = millis.unsigned_abs().div_ceil(1000);
        Err(AuthError::Limited { what: COOLDOWN, seconds })
    }
}
