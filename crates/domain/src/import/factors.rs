use super::row::ImportRow;
use crate::{Factor, FactorKind, Factors, Invalid, Timestamp, Totp, User, text::short_digest};

impl ImportRow {
    /// Gives the row its `totp_keys` in their stored form, without which they are not imported.
    pub fn set_sealed_keys(&mut self, sealed: Vec<Totp>, now: Timestamp) {
        let imported =
            |totp| Factor { is_imported: true, ..Factor::new(FactorKind::Totp(totp), "", now) };
        let mut factors = Factors::default();
        factors.list = sealed.into_iter().map(imported).collect();
        self.factors = Some(factors);
    }

    pub(super) fn apply_factors(&mut self, user: &mut User, is_new: bool) -> Result<(), Invalid> {
        let Some(given) = self.factors.take() else { return Ok(()) };
        let had_none = user.factors.is_empty();
        if !self.totp_keys.is_empty() {
            self.apply_keys(given.list, user);
        } else if had_none && (is_new || self.applies_as_given()) {
            // Over factors that are in use, an export would bring back codes that have been used.
            let imported = user.factors.imported.take().or(given.imported.clone());
            user.factors = given;
            user.factors.imported = imported;
        }
        if had_none && !user.factors.is_empty() {
            // They began without the factor. The source's own tokens go on.
            user.sessions.clear();
        }
        user.factors.validate()
    }

    /// Keys that have changed at the source replace those that it gave before, and no others.
    fn apply_keys(&self, given: Vec<Factor>, user: &mut User) {
        let mut secrets: Vec<String> = self.totp_keys.iter().map(|key| key.base32()).collect();
        secrets.sort();
        let digest = short_digest(&[user.profile.sub.as_str(), &secrets.join(" ")]);
        let factors = &mut user.factors;
        if factors.imported.as_ref() != Some(&digest) {
            factors.list.retain(|factor| !factor.is_imported);
            factors.list.extend(given);
            factors.imported = Some(digest);
        }
    }
}
