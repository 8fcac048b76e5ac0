//! From a code to a proof of an address, and its one use.

use chrono::TimeDelta;
use userme_domain::{Address, Channel, Email, Invalid, Phone, User, hex_digest, random_text};
use userme_ports::{SignInMetric, StoreError};

use crate::{
    Caller,
    authn::{AuthError, Dependencies},
    quota::Quota,
};

/// Of a code, and then of its proof.
pub const CODE_LIFETIME: TimeDelta = TimeDelta::seconds(600);
const TRIES_PER_CODE: i32 = 5;
/// New codes bring new tries, so an address has a budget too.
const WRONG_CODES_DAILY: i32 = 30;

/// What a caller shows for an address. It has no `Debug`, to keep it out of logs.
pub struct VerificationInput {
    /// `None` takes it from the proof.
    pub address: Option<Address>,
    /// A `verification_token`. With a phone, the code itself will do.
    pub token: String,
}

/// What is stashed about a code, and about the proof that it becomes.
struct Record {
    address: Address,
    /// See [`standing`].
    holder: String,
    /// See [`asker`]. Empty if no one was signed in.
    asker: String,
    /// Keyed, since six digits are soon guessed from a plain digest. Empty if no code was sent.
    code: String,
}

/// An address that has been proved, but not used yet.
pub(crate) struct VerifiedAddress {
    /// As its holder has it, if there is one.
    pub(crate) address: Address,
    pub(crate) holder: Option<User>,
    asker: String,
    key: String,
}

#[derive(Clone)]
pub struct Verifications {
    door: Dependencies,
    phone_key: Option<String>,
}

impl Verifications {
    /// A code's digest is keyed by its `verification_id`, which only the caller has. Some clients
    /// give a phone's code without it: `phone_key`, a secret from outside the database, lets them.
    pub fn new(door: Dependencies, phone_key: Option<String>) -> Self {
        Self { door, phone_key }
    }

    /// Ends the address's earlier code, and returns the `verification_id`.
    pub(crate) async fn open(
        &self,
        address: &Address,
        code: Option<&str>,
        holder: Option<&User>,
        caller: Option<&Caller>,
    ) -> Result<String, StoreError> {
        let id = random_text::<32>();
        let record = Record {
            address: address.clone(),
            holder: standing(holder),
            asker: caller.map(asker).unwrap_or_default(),
            code: code.map(|code| self.digest(address, &id, code)).unwrap_or_default(),
        };
        let entries = vec![(latest_key(address), code_key(&id)), (code_key(&id), record.write())];
        self.door.stash.put(entries, self.door.now() + CODE_LIFETIME).await?;
        Ok(id)
    }

    /// Trades a code for a `verification_token`.
    pub async fn verify(&self, id: &str, code: &str) -> Result<String, AuthError> {
        let mut record = self.try_code(&code_key(id), id, code).await?;
        self.current(&record, code_key(id)).await?.ok_or_else(wrong_code)?;
        if !self.door.stash.take(&code_key(id), self.door.now()).await? {
            return Err(wrong_code().into());
        }
        record.code.clear();
        let token = random_text::<32>();
        let mut entries = vec![(proof_key(&token), record.write())];
        if !record.asker.is_empty() {
            entries.push((proved_key(&record.asker, &record.address), proof_key(&token)));
        }
        self.door.stash.put(entries, self.door.now() + CODE_LIFETIME).await?;
        Ok(token)
    }

    pub(crate) async fn check(
        &self,
        VerificationInput { address, token }: &VerificationInput,
    ) -> Result<VerifiedAddress, AuthError> {
        let is_code = token.len() == 6 && token.bytes().all(|digit| digit.is_ascii_digit());
        let proof = match address {
            Some(phone @ Address::Phone(_)) if is_code && self.phone_key.is_some() => {
                let key = self.get(&latest_key(phone)).await?.ok_or_else(wrong_code)?;
                self.current(&self.try_code(&key, "", token).await?, key).await?
            }
            _ => self.stashed(proof_key(token)).await?,
        };
        let fits = |proof: &VerifiedAddress| {
            address.as_ref().is_none_or(|given| given.key() == proof.address.key())
        };
        Ok(proof.filter(fits).ok_or_else(dead_proof)?)
    }

    /// As [`Self::check`], but not one that another session asked for.
    pub(crate) async fn check_for(
        &self,
        caller: &Caller,
        claim: &VerificationInput,
    ) -> Result<VerifiedAddress, AuthError> {
        let proof = self.check(claim).await?;
        match proof.asker.is_empty() || proof.asker == asker(caller) {
            true => Ok(proof),
            false => Err(dead_proof().into()),
        }
    }

    /// For a call that carries no token: the proof that this session has just got.
    pub(crate) async fn just_proved(
        &self,
        caller: &Caller,
        address: &Address,
    ) -> Result<Option<VerifiedAddress>, StoreError> {
        match self.get(&proved_key(&asker(caller), address)).await? {
            Some(key) => self.stashed(key).await,
            None => Ok(None),
        }
    }

    pub(crate) async fn spend(&self, proof: &VerifiedAddress) -> Result<(), AuthError> {
        match self.door.stash.take(&proof.key, self.door.now()).await? {
            true => Ok(()),
            false => Err(dead_proof().into()),
        }
    }

    /// Each try is counted before it is judged.
    async fn try_code(&self, key: &str, id: &str, code: &str) -> Result<Record, AuthError> {
        let (now, counters) = (self.door.now(), &*self.door.counters);
        let lent = self.door.stash.lend(key, TRIES_PER_CODE, now).await?;
        let record = lent.as_deref().and_then(Record::read).ok_or_else(wrong_code)?;
        if self.get(&latest_key(&record.address)).await?.as_deref() != Some(key) {
            return Err(wrong_code().into());
        }
        let (what, day) = ("wrong codes for this address", TimeDelta::days(1));
        let budget = Quota::new(what, &record.address.key(), WRONG_CODES_DAILY, day);
        let counted = budget.charge(counters, now).await?;
        if record.code != self.digest(&record.address, id, code.trim()) {
            self.door.count(SignInMetric::Failure);
            return Err(wrong_code().into());
        }
        budget.attempts(counters).forgive(counted, now).await?;
        Ok(record)
    }

    async fn stashed(&self, key: String) -> Result<Option<VerifiedAddress>, StoreError> {
        match self.get(&key).await?.as_deref().and_then(Record::read) {
            Some(record) => self.current(&record, key).await,
            None => Ok(None),
        }
    }

    /// `None` if the address's account has changed since the code was sent.
    async fn current(
        &self,
        record: &Record,
        key: String,
    ) -> Result<Option<VerifiedAddress>, StoreError> {
        let holder = self.door.edit.find.holder_of(&record.address).await?;
        let (address, asker) = (record.address.clone(), record.asker.clone());
        Ok((standing(holder.as_ref()) == record.holder).then_some(VerifiedAddress {
            address,
            holder,
            asker,
            key,
        }))
    }

    async fn get(&self, key: &str) -> Result<Option<String>, StoreError> {
        self.door.stash.get(key, self.door.now()).await
    }

    fn digest(&self, address: &Address, id: &str, code: &str) -> String {
        let secret = self.phone_key.as_deref().filter(|_| address.channel() == Channel::Sms);
        hex_digest(&[secret.unwrap_or(id), &address.key(), code])
    }
}

impl Record {
    fn write(&self) -> String {
        let address = match &self.address {
            Address::Email(email) => email.as_str(),
            Address::Phone(phone) => phone.as_str(),
        };
        [&self.holder, &self.asker, &self.code, address].join("\n")
    }

    fn read(text: &str) -> Option<Self> {
        let parts: Vec<String> = text.splitn(4, '\n').map(str::to_owned).collect();
        let [holder, asker, code, address] = parts.try_into().ok()?;
        let address = match address.contains('@') {
            true => Address::Email(Email::from_stored(address)),
            false => Address::Phone(Phone::from_stored(address)),
        };
        Some(Self { address, holder, asker, code })
    }
}

/// It changes with the user's password, their addresses, and a sign-out everywhere.
pub(crate) fn standing(user: Option<&User>) -> String {
    let facts = user.map(|User { profile, signed_out_at, .. }| {
        let addresses = (profile.email.as_ref().map(Email::folded), &profile.phone_number);
        (&profile.sub, addresses, profile.password_updated_at, signed_out_at)
    });
    hex_digest(&[&format!("{facts:?}")])
}

/// A session, while its user's standing lasts.
fn asker(Caller { token, user }: &Caller) -> String {
    hex_digest(&[token.session.as_deref().unwrap_or_default(), &standing(Some(user))])
}

fn code_key(id: &str) -> String {
    hex_digest(&["code", id])
}

fn latest_key(address: &Address) -> String {
    hex_digest(&["latest code", &address.key()])
}

fn proof_key(token: &str) -> String {
    hex_digest(&["proof", token])
}

fn proved_key(asker: &str, address: &Address) -> String {
    hex_digest(&["proved", asker, &address.key()])
}

/// One answer, so that it does not tell whether a code was sent.
fn wrong_code() -> Invalid {
    Invalid::new("verification_code", "is wrong, expired or used up")
}

pub(crate) fn dead_proof() -> Invalid {
    Invalid::new("verification_token", "is unknown, expired, used up or for another address")
}
