//! A row to import, while its cells are being read.

use userme_domain::{Edit, Email, ImportRow, Meta, PasswordHash, Phone, Status, TotpKey};

use super::{
    country::Country,
    reason::{Reason, refuse},
    settings::Settings,
};
use crate::flags;
use userme_hashes::Scheme;

// Each follows a count of users in a warning.
pub(crate) const SECOND_FACTOR: &str = "had a second factor, and will sign in here without one";
const MFA_IS_OFF: &str = "had an authenticator app, which is imported only with mfa.enabled";
pub(crate) const MUST_CHANGE: &str =
    "had to change their password at the source, and get none here until one is set";
pub(crate) const UNCONFIRMED: &str =
    "had not confirmed their address at the source, and get no password here until they have";
pub(crate) const CLEAR_PASSWORD: &str =
    "had passwords in the clear, which were left out; only hashes are imported";
const UNCHECKABLE: &str = "had a password hash that cannot be checked, which was left out";

/// Which name becomes the profile's. A later one wins.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum NameRank {
    Nickname,
    /// One word in a column called just `name`, which is often a login.
    OneWord,
    FromParts,
    Display,
    Plain,
    Real,
    /// By `--map`.
    Chosen,
}

/// How a source writes a phone that has no plus.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Phones {
    /// It is in the region of the settings.
    Local,
    Chinese,
    /// It starts with its country code all the same.
    International,
}

pub(crate) struct Draft<'a> {
    pub(crate) settings: &'a Settings,
    pub(crate) row: ImportRow,
    pub(crate) name: Option<(NameRank, String)>,
    pub(crate) first_name: Option<String>,
    pub(crate) last_name: Option<String>,
    /// The status, if it was spelled as userme spells it.
    pub(crate) own_status: Option<Status>,
    /// The ids that the source's tokens name the user by, besides the user's id.
    pub(crate) other_token_ids: Vec<String>,
    /// The plural of what the row is, if it is no user to bring in.
    pub(crate) skip: Option<&'static str>,
    /// The file has a salt or a hash function for the password.
    pub(crate) is_password_hashed: bool,
    /// A phone without a calling code was read in the region of the settings.
    pub(crate) has_local_phone: bool,
    /// What the row gives as its phone's country, and the name of that column.
    pub(crate) country: Option<(String, &'a str)>,
    pub(crate) has_used_country: bool,
    /// Warnings that count their users.
    pub(crate) notes: Vec<&'static str>,
    phones: Phones,
    /// From a yes-or-no column, which says less than a status does.
    blocked: Option<bool>,
    /// A password that is no hash we know, and whether it looks like one.
    unknown_password: Option<bool>,
}

impl<'a> Draft<'a> {
    pub(crate) fn new(settings: &'a Settings, phones: Phones) -> Self {
        Self {
            settings,
            row: ImportRow::default(),
            name: None,
            first_name: None,
            last_name: None,
            own_status: None,
            other_token_ids: Vec::new(),
            skip: None,
            is_password_hashed: false,
            has_local_phone: false,
            country: None,
            has_used_country: false,
            notes: Vec::new(),
            phones,
            blocked: None,
            unknown_password: None,
        }
    }

    pub(crate) fn note(&mut self, note: &'static str) {
        if !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }

    pub(crate) fn offer_name(&mut self, rank: NameRank, name: String) {
        let is_one_word = || name.bytes().all(|byte| byte.is_ascii_graphic());
        let rank = if rank == NameRank::Plain && is_one_word() { NameRank::OneWord } else { rank };
        if !name.is_empty() && self.name.as_ref().is_none_or(|(held, _)| rank > *held) {
            self.name = Some((rank, name));
        }
    }

    /// Of several columns, one that blocks wins.
    pub(crate) fn blocks(&mut self, blocks: bool) {
        self.blocked = self.blocked.max(Some(blocks));
    }

    pub(crate) fn is_blocked(&self) -> bool {
        self.blocked == Some(true) || self.row.patch.status == Some(Status::Blocked)
    }

    pub(crate) fn set_email(&mut self, text: &str) -> Result<(), Reason> {
        self.row.patch.email = Edit::Set(Email::parse(text.trim())?);
        Ok(())
    }

    pub(crate) fn set_phone(&mut self, text: &str) -> Result<(), Reason> {
        let text = text.trim();
        let text = text.strip_suffix(".0").unwrap_or(text);
        let has_plus = text.contains(['+', '＋']);
        if let Some((country, column)) =
            self.country.as_ref().filter(|_| !has_plus && !text.starts_with("00"))
        {
            let phone = match Country::parse(country) {
                Some(country) => country.phone(text),
                None => refuse(text, "has a country that is not known; write that as DE or +49"),
            };
            let advise = |Reason(why)| {
                Reason(format!(
                    "{why}, or give {} if that is not the phone's country",
                    flags::ignore(column)
                ))
            };
            self.row.patch.phone_number = Edit::Set(phone.map_err(advise)?);
            self.has_used_country = true;
            return Ok(());
        }
        self.has_local_phone |= !has_plus && self.phones == Phones::Local;
        self.row.patch.phone_number = Edit::Set(match self.phones {
            Phones::International if !has_plus => {
                Phone::parse(&format!("+{text}"), self.settings.region)
            }
            Phones::Chinese => Phone::parse(text, Default::default()),
            _ => Phone::parse(text, self.settings.region),
        }?);
        Ok(())
    }

    pub(crate) fn add_meta(&mut self, meta: Meta) {
        self.row.patch.meta.extend(meta.into_iter().map(|(key, value)| (key, Some(value))));
    }

    pub(crate) fn set_hash(&mut self, text: String) -> Result<(), Reason> {
        match Scheme::parse(&text) {
            Ok(_) => self.row.password_hash = Some(PasswordHash::from_stored(text)),
            Err(why) => self.refuse_hash(why)?,
        }
        Ok(())
    }

    pub(crate) fn refuse_hash(&mut self, why: &str) -> Result<(), Reason> {
        if !self.settings.skip_bad_hashes {
            let hint = "--skip-bad-hashes imports such users without a password";
            return Err(Reason(format!("{why}; {hint}")));
        }
        self.note(UNCHECKABLE);
        Ok(())
    }

    /// `key` counts, and so can be a fault, only if second factors are imported.
    pub(crate) fn add_totp(&mut self, key: Result<TotpKey, Reason>) -> Result<(), Reason> {
        match self.settings.second_factors {
            true => self.row.totp_keys.push(key?),
            false => self.leave_out_factors(),
        }
        Ok(())
    }

    pub(crate) fn leave_out_factors(&mut self) {
        self.note(SECOND_FACTOR);
        self.note(MFA_IS_OFF);
    }

    /// From a column that may hold a hash, a password in the clear, or a mark such as our own `SET`.
    pub(crate) fn offer_password(&mut self, text: &str) {
        if Scheme::parse(text).is_ok() {
            self.row.password_hash = Some(PasswordHash::from_stored(text.to_owned()));
        } else if text != "SET" && !text.chars().all(|c| c == '*') {
            self.unknown_password = Some(looks_like_a_hash(text));
        }
    }

    /// The source would not let the user in with their password alone, so neither do we.
    pub(crate) fn withhold_password(&mut self, why: &'static str) {
        self.row.withholds_password = true;
        self.note(why);
    }

    /// Settles what several columns have a say in.
    pub(crate) fn settle(&mut self) {
        let parts = full_name(self.first_name.take(), self.last_name.take());
        self.offer_name(NameRank::FromParts, parts.unwrap_or_default());
        self.row.patch.name = self.name.take().map(|(_, name)| name).into();
        self.row.patch.status = match self.blocked {
            Some(true) => Some(Status::Blocked),
            Some(false) => self.row.patch.status.or(Some(Status::Active)),
            None => self.row.patch.status,
        };
        if !self.row.totp_keys.is_empty() {
            self.notes.retain(|note| *note != SECOND_FACTOR);
        }
        match self.unknown_password {
            Some(is_hash) if is_hash || self.is_password_hashed => self.note(UNCHECKABLE),
            Some(_) => self.note(CLEAR_PASSWORD),
            None => {}
        }
    }
}

/// Chinese, Japanese and Korean names have the family name first, and no space.
fn full_name(first: Option<String>, last: Option<String>) -> Option<String> {
    let is_east_asian = |name: &str| {
        name.chars().all(|c| matches!(c, '\u{3005}' | '\u{3041}'..='\u{309f}' | '\u{3400}'..='\u{9fff}' | '\u{ac00}'..='\u{d7a3}'))
    };
    match (first, last) {
        (Some(first), Some(last)) if is_east_asian(&first) && is_east_asian(&last) => {
            Some(last + &first)
        }
        (Some(first), Some(last)) => Some(format!("{first} {last}")),
        (first, last) => first.or(last),
    }
}

pub(crate) fn looks_like_a_hash(text: &str) -> bool {
    let is_base64 = text.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"+/=".contains(&byte));
    let has_scheme =
        text.matches('$').count() >= 2 || (text.starts_with('{') && !text.starts_with("{noop}"));
    text.len() >= 24 && (has_scheme || (is_base64 && (text.len() >= 32 || text.ends_with('='))))
}
