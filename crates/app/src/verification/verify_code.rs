//! From a code to a verification token, and that token's one use.

use chrono::TimeDelta;
use userme_domain::{
    Address, Channel, Invalid, SecurityStamp, Timestamp, User, as_typed, hex_digest, random_text,
};
use userme_ports::{SignInEventKind, SignInMetric, StoreError};

use super::{
    address_limits::Requester,
    record::{Verification, requester_ids},
};
use crate::{
    AuthError, Caller, FindUsers, History, Origin, UserError,
    authn::Dependencies,
    ephemeral::{Ephemeral, Key},
    known_sources::KnownSources,
    rate_limit::{Limit, LimitError, RateLimiter},
};

/// How long a one-time code, and the verification token that it yields, stay valid.
pub const CODE_LIFETIME: TimeDelta = TimeDelta::seconds(600);
const TRIES_PER_CODE: i32 = 5;
/// Each new code brings new tries, so the address has daily limits too.
const WRONG_CODES_PER_SOURCE: i32 = 30;
const WRONG_CODES_IN_ALL: i32 = 90;

/// What a caller shows to prove an address. It has no `Debug`, to keep it out of logs.
pub struct VerificationInput {
    /// `None` takes the address from the token.
    pub address: Option<Address>,
    /// A `verification_token`. With a phone, the code itself will do.
    pub token: String,
}

/// An address that a code has proved, whose token has not been used yet.
pub(crate) struct VerifiedAddress {
    /// Spelled as its holder has it, if there is one.
    pub(crate) address: Address,
    pub(crate) holder: Option<User>,
    requester: Option<String>,
    key: Key<Verification>,
}

impl VerifiedAddress {
    /// Only someone who has proved the address may hear this.
    pub(crate) fn no_user(&self) -> UserError {
        UserError::NotFound(format!("has this {}", self.address.channel().noun()))
    }

    /// Marks the address as proved on its holder's account, unless that has changed since it was read.
    pub(crate) fn prove(&self, user: &mut User, now: Timestamp) -> Result<(), Invalid> {
        let is_as_read = |holder: &User| {
            holder.security_stamp() == user.security_stamp()
                && holder.profile.status == user.profile.status
                && holder.factors.is_empty() == user.factors.is_empty()
        };
        if !self.holder.as_ref().is_some_and(is_as_read) {
            return Err(invalid_token());
        }
        user.leave_anonymity(None);
        user.hand_to_owner_of(&self.address, now);
        Ok(())
    }
}

/// Stores codes, and checks them.
#[derive(Clone)]
pub struct Verifications {
    find: FindUsers,
    records: Ephemeral,
    limiter: RateLimiter,
    known_sources: KnownSources,
    history: History,
    phone_key: Option<String>,
}

impl Verifications {
    /// A code's digest is keyed by its `verification_id`, which only the caller has. Some clients
    /// give a phone's code without it: `phone_key`, a secret from outside the database, lets them.
    pub fn new(dependencies: Dependencies, phone_key: Option<String>) -> Self {
        let Dependencies { find, records, limiter, known_sources, history, .. } = dependencies;
        Self { find, records, limiter, known_sources, history, phone_key }
    }

    /// Ends the address's earlier code, and returns the `verification_id`.
    pub(super) async fn start(
        &self,
        address: &Address,
        code: Option<&str>,
        holder: Option<&User>,
        caller: Option<&Caller>,
        origin: &Origin,
    ) -> Result<String, StoreError> {
        let id = random_text::<32>();
        let verification = Verification {
            address: address.clone(),
            holder: SecurityStamp::of(holder).as_str().to_owned(),
            requester: caller.map(requester_ids).map(|[current, _legacy]| current),
            code_digest: code.map(|code| self.digest(address, &id, code)),
            sources: origin.sources(),
        };
        let key = code_key(&id);
        let entries = vec![latest_code_key(address).entry(&key)?, key.entry(&verification)?];
        self.records.put_all(entries, CODE_LIFETIME).await?;
        Ok(id)
    }

    /// Trades a code for a `verification_token`.
    pub async fn verify_from(
        &self,
        id: &str,
        code: &str,
        origin: &Origin,
    ) -> Result<String, AuthError> {
        let (mut verification, holder) = self.try_code(&code_key(id), id, code, origin).await?;
        if !verification.is_current(holder.as_ref()) || !self.records.remove(&code_key(id)).await? {
            return Err(wrong_code().into());
        }
        verification.code_digest = None;
        let token = random_text::<32>();
        let key = token_key(&token);
        let mut entries = vec![key.entry(&verification)?];
        if let Some(requester) = &verification.requester {
            entries.push(verified_by_key(requester, &verification.address).entry(&key)?);
        }
        self.records.put_all(entries, CODE_LIFETIME).await?;
        Ok(token)
    }

    /// `origin` is `None` for a caller whose address is not known.
    pub(crate) async fn check(
        &self,
        input: &VerificationInput,
        origin: Option<&Origin>,
    ) -> Result<VerifiedAddress, AuthError> {
        let VerificationInput { address, token } = input;
        let digits = code_as_typed(token);
        let is_code = digits.len() == 6 && digits.bytes().all(|digit| digit.is_ascii_digit());
        let verified = match address {
            Some(phone @ Address::Phone(_)) if is_code && self.phone_key.is_some() => {
                self.try_phones_code(phone, &digits, origin).await?
            }
            _ => self.load(token_key(token)).await?,
        };
        let fits = |verified: &VerifiedAddress| {
            address.as_ref().is_none_or(|given| given.key() == verified.address.key())
        };
        Ok(verified.filter(fits).ok_or_else(invalid_token)?)
    }

    /// As [`Self::check`], but it refuses a token that another session asked for.
    pub(crate) async fn check_for(
        &self,
        caller: &Caller,
        input: &VerificationInput,
    ) -> Result<VerifiedAddress, AuthError> {
        let verified = self.check(input, None).await?;
        match verified.requester.as_ref().is_none_or(|id| requester_ids(caller).contains(id)) {
            true => Ok(verified),
            false => Err(invalid_token().into()),
        }
    }

    /// For a call that carries no token: the verification that this session has just completed.
    pub(crate) async fn completed_by(
        &self,
        caller: &Caller,
        address: &Address,
    ) -> Result<Option<VerifiedAddress>, StoreError> {
        for requester in requester_ids(caller) {
            if let Some(key) = self.records.get(&verified_by_key(&requester, address)).await? {
                return self.load(key).await;
            }
        }
        Ok(None)
    }

    pub(crate) async fn consume(&self, verified: &VerifiedAddress) -> Result<(), AuthError> {
        match self.records.remove(&verified.key).await? {
            true => Ok(()),
            false => Err(invalid_token().into()),
        }
    }

    /// With no `verification_id` to show, a caller must be where the code was asked for. Otherwise a
    /// stranger could use up its tries.
    async fn try_phones_code(
        &self,
        phone: &Address,
        code: &str,
        origin: Option<&Origin>,
    ) -> Result<Option<VerifiedAddress>, AuthError> {
        let key = self.records.get(&latest_code_key(phone)).await?.ok_or_else(wrong_code)?;
        let sources = self.records.get(&key).await?.ok_or_else(wrong_code)?.sources;
        let is_requester =
            |origin: &Origin| origin.sources().iter().any(|source| sources.contains(source));
        if !(sources.is_empty() || origin.is_none_or(is_requester)) {
            return Err(wrong_code().into());
        }
        let (verification, _) =
            self.try_code(&key, "", code, origin.unwrap_or(&Origin::unknown())).await?;
        Ok(self.if_current(verification, key).await?)
    }

    /// Each try is counted before it is checked. It also gives the user whom the code would sign in.
    async fn try_code(
        &self,
        key: &Key<Verification>,
        id: &str,
        code: &str,
        origin: &Origin,
    ) -> Result<(Verification, Option<User>), AuthError> {
        let verification =
            self.records.get_at_most(key, TRIES_PER_CODE).await?.ok_or_else(wrong_code)?;
        let address = &verification.address;
        let holder = self.find.opened_by(address).await?;
        let record = |kind| {
            if let Some(user) = &holder {
                let method = address.channel().noun();
                self.history.events().record(&user.profile.sub, kind, method, Some(origin));
            }
        };
        let latest = self.records.get(&latest_code_key(address)).await?;
        if !latest.is_some_and(|latest| latest.is_same(key)) {
            record(SignInEventKind::WrongCode);
            return Err(wrong_code().into());
        }
        let requester =
            Requester::identify(&self.known_sources, address, holder.as_ref(), origin).await?;
        let charge = self.limiter.acquire(&wrong_code_limits(&requester)).await;
        if let Err(LimitError::Exceeded { .. }) = charge {
            record(SignInEventKind::LockedOut);
        }
        let charge = charge?;
        if verification.code_digest != Some(self.digest(address, id, &code_as_typed(code))) {
            self.history.count(SignInMetric::Failure);
            record(SignInEventKind::WrongCode);
            return Err(wrong_code().into());
        }
        self.limiter.refund(charge).await?;
        Ok((verification, holder))
    }

    async fn load(&self, key: Key<Verification>) -> Result<Option<VerifiedAddress>, StoreError> {
        match self.records.get(&key).await? {
            Some(verification) => self.if_current(verification, key).await,
            None => Ok(None),
        }
    }

    /// `None` if the address's account has changed since the code was sent.
    async fn if_current(
        &self,
        verification: Verification,
        key: Key<Verification>,
    ) -> Result<Option<VerifiedAddress>, StoreError> {
        let holder = self.find.opened_by(&verification.address).await?;
        let is_current = verification.is_current(holder.as_ref());
        let Verification { address, requester, .. } = verification;
        Ok(is_current.then_some(VerifiedAddress { address, holder, requester, key }))
    }

    fn digest(&self, address: &Address, id: &str, code: &str) -> String {
        let secret = self.phone_key.as_deref().filter(|_| address.channel() == Channel::Sms);
        hex_digest(&[secret.unwrap_or(id), &address.key(), code])
    }
}

/// For one source, and for all.
pub(super) fn wrong_code_limits(requester: &Requester) -> [Limit; 2] {
    requester.daily("wrong codes for this address", WRONG_CODES_PER_SOURCE, WRONG_CODES_IN_ALL)
}

/// People type a code in groups, and in full-width digits.
fn code_as_typed(code: &str) -> String {
    as_typed(code).replace(|c: char| c.is_whitespace() || c == '-', "")
}

fn code_key(verification_id: &str) -> Key<Verification> {
    Key::new(&["code", verification_id])
}

fn token_key(verification_token: &str) -> Key<Verification> {
    Key::new(&["proof", verification_token])
}

fn latest_code_key(address: &Address) -> Key<Key<Verification>> {
    Key::new(&["latest code", &address.key()])
}

fn verified_by_key(requester: &str, address: &Address) -> Key<Key<Verification>> {
    Key::new(&["proved", requester, &address.key()])
}

/// One answer for every cause, so that it does not tell whether a code was sent.
fn wrong_code() -> Invalid {
    Invalid::new("verification_code", "is wrong, expired or used up")
}

pub(crate) fn invalid_token() -> Invalid {
    Invalid::new("verification_token", "is unknown, expired, used up or for another address")
}
