//! What is stored of a user's second factors, and the rules for changing it.

use serde::{Deserialize, Serialize};

use super::{
    factor::{Factor, FactorKind, PASSKEY, Passkey, RECOVERY_CODE, TOTP},
    recovery_codes::{self, RecoveryCodes},
    totp::Totp,
};
use crate::{Invalid, Sub, Timestamp, User, hex_digest};

const DIGEST_BYTES: usize = 64;

/// A user's second factors. A store keeps it whole, as serde writes it.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Factors {
    pub(crate) list: Vec<Factor>,
    /// The digests of those that are unused.
    recovery_codes: Vec<String>,
    /// The codes that were tried since a factor was last given.
    failures: u32,
    /// A digest of the keys that an import last brought, so that the same file brings none back.
    pub(crate) imported: Option<String>,
}

impl Factors {
    /// How many apps and passkeys one user may have.
    pub const MAX: usize = 10;
    /// The wrong codes in a row after which the apps stop working (NIST SP 800-63B).
    pub const MAX_FAILURES: u32 = 100;

    /// Whether the user has neither an app nor a passkey.
    pub fn is_empty(&self) -> bool {
        self.list.is_empty()
    }

    /// Oldest first.
    pub fn list(&self) -> &[Factor] {
        &self.list
    }

    pub fn recovery_codes_left(&self) -> usize {
        self.recovery_codes.len()
    }

    /// The names of the kinds that the user could answer a challenge with.
    pub fn kinds(&self) -> Vec<&'static str> {
        let has = |kind: &&str| self.list.iter().any(|factor| factor.kind_name() == *kind);
        let recovery = (!self.recovery_codes.is_empty()).then_some(RECOVERY_CODE);
        [TOTP, PASSKEY].into_iter().filter(has).chain(recovery).collect()
    }

    pub fn passkeys_for(&self, relying_party: &str) -> Vec<Passkey> {
        let passkeys = self.list.iter().filter_map(Factor::passkey);
        passkeys.filter(|passkey| passkey.relying_party == relying_party).cloned().collect()
    }

    pub fn apps_mut(&mut self) -> impl Iterator<Item = &mut Totp> {
        self.list.iter_mut().filter_map(|factor| match &mut factor.kind {
            FactorKind::Totp(totp) => Some(totp),
            FactorKind::Passkey(_) => None,
        })
    }

    /// Counts a code from an app before it is checked. `false` if too many have been wrong.
    pub fn count_guess(&mut self) -> bool {
        let is_allowed = self.failures < Self::MAX_FAILURES;
        self.failures += u32::from(is_allowed);
        is_allowed
    }

    /// `false` if the app is gone, or a code of this time step or a later one has been used.
    pub fn use_totp(&mut self, id: &str, step: u64, now: Timestamp) -> bool {
        for factor in self.list.iter_mut().filter(|factor| factor.id == id) {
            if let FactorKind::Totp(totp) = &mut factor.kind
                && step > totp.last_step
            {
                totp.last_step = step;
                factor.last_used_at = Some(now);
                self.failures = 0;
                return true;
            }
        }
        false
    }

    /// Stores a passkey as its use has left it.
    pub fn use_passkey(&mut self, used: &Passkey, now: Timestamp) {
        for factor in &mut self.list {
            if factor.passkey().is_some_and(|old| old.credential_id == used.credential_id) {
                factor.kind = FactorKind::Passkey(used.clone());
                factor.last_used_at = Some(now);
                self.failures = 0;
            }
        }
    }

    /// `false` if it is none of the unused codes of the user `sub`.
    pub fn use_recovery_code(&mut self, sub: &Sub, typed: &str) -> bool {
        let digest = recovery_codes::digest(sub, typed);
        let Some(place) = self.recovery_codes.iter().position(|code| *code == digest) else {
            return false;
        };
        self.recovery_codes.remove(place);
        self.failures = 0;
        true
    }

    /// The recovery codes go with the last factor.
    pub fn remove(&mut self, id: &str) {
        self.list.retain(|factor| factor.id != id);
        if self.list.is_empty() {
            self.clear();
        }
    }

    /// The bytes that it holds beyond its own size, roughly.
    pub fn heap_bytes(&self) -> usize {
        let texts = self.list.iter().flat_map(Factor::texts).map(|text| text.len() + 16);
        self.list.capacity() * size_of::<Factor>()
            + texts.sum::<usize>()
            + self.recovery_codes.capacity() * (size_of::<String>() + DIGEST_BYTES)
            + self.imported.as_ref().map_or(0, String::len)
    }

    pub(crate) fn validate(&self) -> Result<(), Invalid> {
        if self.list.len() > Self::MAX {
            return Err(Invalid::new("factors", format!("cannot be more than {}", Self::MAX)));
        }
        let mut digests = self.recovery_codes.iter().chain(&self.imported);
        if self.recovery_codes.len() > recovery_codes::COUNT
            || digests.any(|digest| digest.len() > DIGEST_BYTES)
        {
            return Err(Invalid::new("factors", "is not as an export writes it"));
        }
        self.list.iter().try_for_each(Factor::validate)
    }

    pub(crate) fn clear(&mut self) {
        *self = Self { imported: self.imported.take(), ..Self::default() };
    }
}

impl User {
    /// What the user's passkeys name them by: 16 bytes, in hex.
    pub fn passkey_handle(&self) -> String {
        let mut handle = hex_digest(&["passkey handle", self.profile.sub.as_str()]);
        handle.truncate(32);
        handle
    }

    /// Adds a factor that has just been proved in `session`, which then counts as having given it.
    ///
    /// The first one ends every other session, since those began without it.
    pub fn add_factor(
        &mut self,
        factor: Factor,
        session: Option<&str>,
        now: Timestamp,
    ) -> Result<(), Invalid> {
        if self.factors.is_empty() {
            self.sign_out(now, |other| Some(other.id.as_str()) == session);
        }
        let own = self.authentications.iter_mut().find(|(id, _)| Some(id.as_str()) == session);
        if let Some((_, authentication)) = own {
            authentication.second_factor.get_or_insert_with(|| factor.kind_name().to_owned());
        }
        self.factors.list.push(factor);
        self.factors.validate()
    }

    pub fn set_recovery_codes(&mut self, codes: &RecoveryCodes) {
        self.factors.recovery_codes = codes.digests(&self.profile.sub);
    }

    pub fn has_recovery_codes(&self, codes: &RecoveryCodes) -> bool {
        self.factors.recovery_codes == codes.digests(&self.profile.sub)
    }

    /// Removes every factor. A lost phone may hold a session, so the user is signed out too.
    pub fn reset_factors(&mut self, now: Timestamp) {
        if !self.factors.is_empty() {
            self.factors.clear();
            self.sign_out(now, |_| false);
        }
    }
}
