//! Limits are kept under digests, so a user's are found again from the sources of their recent failures.

use std::{collections::BTreeMap, net::IpAddr, sync::Arc};

use userme_domain::{Action, Channel, Permission, Sub, Timestamp, User};
use userme_ports::{Clock, SignInEvent, StoreError};

use crate::{
    AuditTrail, EditRequest, EditUsers, Origin, SignInEvents, UserError,
    account::PasswordCheck,
    known_sources::account_of,
    mfa::wrong_code_limit,
    rate_limit::{Limit, RateLimiter},
    sign_in_events::LONGEST_LOCK,
    verification::Codes,
};

/// What there have been too many of.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum LockCause {
    WrongPasswords,
    /// Wrong passwords from one IP address, for any users. An unlock leaves it, since it protects them all.
    SharedAddress,
    WrongCodes,
    CodeRequests,
}

impl LockCause {
    pub fn as_str(self) -> &'static str {
        match self {
            Self::WrongPasswords => "wrong_passwords",
            Self::SharedAddress => "shared_address",
            Self::WrongCodes => "wrong_codes",
            Self::CodeRequests => "code_requests",
        }
    }
}

/// A limit that refuses a user now.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Lock {
    pub cause: LockCause,
    /// Where it applies. `None` is everywhere but where the user has signed in before.
    pub address: Option<IpAddr>,
    pub until: Timestamp,
}

/// Why a user may be unable to sign in.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnosis {
    /// The one that ends last comes first.
    pub locks: Vec<Lock>,
    /// Newest first.
    pub events: Vec<SignInEvent>,
}

/// A user's limits by their keys, each with its cause and address.
type Limits = BTreeMap<String, (Limit, LockCause, Option<IpAddr>)>;

/// Shows and clears the limits that lock a user out.
#[derive(Clone)]
pub struct Lockouts {
    events: SignInEvents,
    passwords: PasswordCheck,
    codes: Option<Codes>,
    edit: EditUsers,
    audit: AuditTrail,
    limiter: RateLimiter,
    clock: Arc<dyn Clock>,
}

impl Lockouts {
    /// `codes` is `None` while they are off.
    pub fn new(
        events: SignInEvents,
        passwords: PasswordCheck,
        codes: Option<Codes>,
        edit: EditUsers,
        audit: AuditTrail,
    ) -> Self {
        let clock = passwords.clock();
        let limiter = RateLimiter::new(passwords.counters(), clock.clone());
        Self { events, passwords, codes, edit, audit, limiter, clock }
    }

    pub async fn diagnose(&self, user: &User) -> Result<Diagnosis, StoreError> {
        let events = self.events.of(vec![user.profile.sub.clone()]).await?;
        Ok(Diagnosis { locks: self.locks(user, &events).await?, events })
    }

    /// Those of `users` who have a lock, for a list.
    pub async fn locked_among(&self, users: &[User]) -> Result<Vec<Sub>, StoreError> {
        let subs = users.iter().map(|user| user.profile.sub.clone()).collect();
        let events = self.events.of(subs).await?;
        let since = self.clock.now() - LONGEST_LOCK;
        let mut locked = Vec::new();
        for user in users {
            let is_recent = |event: &SignInEvent| event.sub == user.profile.sub && event.at > since;
            if events.iter().any(is_recent) && !self.locks(user, &events).await?.is_empty() {
                locked.push(user.profile.sub.clone());
            }
        }
        Ok(locked)
    }

    /// Forgets the user's wrong passwords and codes, and the codes sent to them. Gives the locks that remain.
    pub async fn unlock(&self, request: &EditRequest) -> Result<Vec<Lock>, UserError> {
        let user = self.edit.authorize(request, Permission::SupportUsers).await?;
        let events = self.events.of(vec![request.sub.clone()]).await?;
        let mut limits = self.limits(&user, &events).await?;
        limits.retain(|_, (_, cause, _)| *cause != LockCause::SharedAddress);
        self.audit.record(&request.actor, Action::Unlock, &request.sub).await?;
        self.limiter.clear(limits.into_keys()).await?;
        Ok(self.locks(&user, &events).await?)
    }

    async fn locks(&self, user: &User, events: &[SignInEvent]) -> Result<Vec<Lock>, StoreError> {
        let mut locks = Vec::new();
        for (limit, cause, address) in self.limits(user, events).await?.into_values() {
            let until = self.limiter.full_until(&limit).await?;
            locks.extend(until.map(|until| Lock { cause, address, until }));
        }
        locks.sort_by_key(|lock| std::cmp::Reverse(lock.until));
        Ok(locks)
    }

    async fn limits(&self, user: &User, events: &[SignInEvent]) -> Result<Limits, StoreError> {
        let mut limits = Limits::new();
        if let Some(limit) = wrong_code_limit(user) {
            limits.insert(limit.key.clone(), (limit, LockCause::WrongCodes, None));
        }
        // The first is a source that the user does not know, which no limit exempts.
        for origin in [Origin::unknown()].into_iter().chain(self.sources(user, events)) {
            let address = Some(origin.address).filter(|address| !address.is_unspecified());
            let mut add = |limit: Limit, cause, address| {
                if limit.max.is_some() {
                    limits.entry(limit.key.clone()).or_insert((limit, cause, address));
                }
            };
            let hash = user.password_hash.as_ref();
            let [from_source, in_all, shared] =
                self.passwords.limits_of(&account_of(user), hash, &origin).await?;
            add(from_source, LockCause::WrongPasswords, address);
            add(in_all, LockCause::WrongPasswords, None);
            if address.is_some() && hash.is_some() {
                add(shared, LockCause::SharedAddress, address);
            }
            let Some(codes) = &self.codes else { continue };
            for contact in Channel::ALL.into_iter().filter_map(|channel| user.address(channel)) {
                let causes = [LockCause::WrongCodes, LockCause::CodeRequests];
                let pairs = codes.limits_of(user, &contact, &origin).await?;
                for ([from_source, in_all], cause) in pairs.into_iter().zip(causes) {
                    add(from_source, cause, address);
                    add(in_all, cause, None);
                }
            }
        }
        Ok(limits)
    }

    /// Where the user's recent events came from, each once.
    fn sources(&self, user: &User, events: &[SignInEvent]) -> Vec<Origin> {
        let since = self.clock.now() - LONGEST_LOCK;
        let mut sources = Vec::new();
        for event in events.iter().filter(|event| event.sub == user.profile.sub && event.at > since)
        {
            let Ok(address) = event.address.parse() else { continue };
            let mut origin = Origin::new(address);
            origin.device_id = Some(event.device_id.clone()).filter(|id| !id.is_empty());
            if !sources.contains(&origin) {
                sources.push(origin);
            }
        }
        sources
    }
}
