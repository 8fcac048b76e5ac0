//! A column's first different values, and how to show them without a secret.

use serde_json::Value;
use userme_domain::Email;
use userme_hashes::Scheme;

use crate::fields::{
    cell::{Cell, text_of},
    draft::looks_like_a_hash,
    field::Field,
    name_words::NameWords,
    record::Column,
    words,
};

const MASK: &str = "••••";
const MAX_SHOWN: usize = 3;
const MAX_CHARS_SHOWN: usize = 40;
/// More are kept than shown, to judge what an unknown column holds.
const MAX_KEPT: usize = 8;
const MAX_CHARS_KEPT: usize = 520;
/// A column whose values are all the same must not be compared for ever.
const MAX_TRIED: u32 = 200;

const SECRET_STEMS: &str = "passw pwd secret token salt hash digest credential cookie session \
    apikey privatekey accesskey recovery backupcode securitystamp answer otp kennwort contraseña \
    motdepasse senha wachtwoord пароль パスワード 비밀번호 密码 密碼 口令 密钥 秘钥 令牌 盐 密保 验证码 身份证 证件号 银行卡";
const SECRET_WORDS: &str = "pass pw pin key keys code codes seed auth ssn iban card cvv nonce";

#[derive(Clone, Copy, PartialEq, Eq)]
enum Secrecy {
    /// A field of the profile.
    Open,
    /// Masked where a value looks like a secret.
    ByValue,
    /// Masked but for values that cannot be a secret, such as `true`.
    ByName,
    Always,
}

pub(super) struct Samples {
    pub(super) texts: Vec<String>,
    tried: u32,
    secrecy: Secrecy,
}

impl Samples {
    pub(super) fn new(column: &Column) -> Self {
        let name = NameWords::new(&column.header.raw);
        let is_secret = name.has_stem(SECRET_STEMS)
            || (name.has_word(SECRET_WORDS) && !name.has_word("country status state postal zip"));
        // Nothing says what is in a column without a name.
        let is_nameless = !name.joined.contains(char::is_alphabetic);
        let secrecy = match column.field {
            Field::Password
            | Field::PasswordHash
            | Field::PasswordRecipe
            | Field::TotpSecret
            | Field::Factors
            | Field::Own("password_hash") => Secrecy::Always,
            Field::SecondFactor | Field::MustChangePassword => Secrecy::ByName,
            Field::Unknown(_) | Field::Ignored | Field::MetaKey(_) if is_secret => Secrecy::ByName,
            Field::Unknown(_) | Field::Ignored if is_nameless => Secrecy::ByName,
            Field::Unknown(_) | Field::Ignored | Field::MetaKey(_) => Secrecy::ByValue,
            _ => Secrecy::Open,
        };
        Self { texts: Vec::new(), tried: 0, secrecy }
    }

    pub(super) fn add(&mut self, cell: &Cell) {
        if self.texts.len() == MAX_KEPT || self.tried == MAX_TRIED {
            return;
        }
        self.tried += 1;
        let parsed = cell
            .value
            .as_str()
            .filter(|text| text.starts_with(['{', '[']))
            .and_then(|_| cell.nested().ok());
        let text = outline(parsed.as_deref().unwrap_or(&cell.value));
        let text: String = text.chars().take(MAX_CHARS_KEPT).collect();
        if !text.is_empty() && !self.texts.contains(&text) {
            self.texts.push(text);
        }
    }

    pub(super) fn has_hashes(&self) -> bool {
        self.texts.iter().any(|text| Scheme::parse(text).is_ok())
    }

    pub(super) fn shown(&self) -> Vec<String> {
        let mut shown: Vec<String> =
            self.texts.iter().take(MAX_SHOWN).map(|text| self.show(text)).collect();
        shown.dedup();
        shown
    }

    pub(super) fn show(&self, text: &str) -> String {
        if self.is_masked(text) {
            return MASK.to_owned();
        }
        let mut shown: String = text.chars().take(MAX_CHARS_SHOWN).collect();
        if shown.len() < text.len() {
            shown.push('…');
        }
        shown
    }

    pub(super) fn is_masked(&self, text: &str) -> bool {
        let is_harmless = || {
            text.len() == 1
                || words::boolean(text).is_some()
                || words::status(text).is_ok()
                || (Email::parse(text).is_ok()
                    && text.rsplit('@').next().is_some_and(|domain| domain.contains('.')))
        };
        let is_random = || {
            let is_long =
                |word: &str| word.len() >= 20 && word.contains(|c: char| c.is_ascii_digit());
            looks_like_a_hash(text) || text.split(|c: char| !c.is_ascii_alphanumeric()).any(is_long)
        };
        match self.secrecy {
            Secrecy::Always => true,
            Secrecy::ByName => !is_harmless(),
            Secrecy::ByValue => is_random() || Scheme::parse(text).is_ok(),
            Secrecy::Open => Scheme::parse(text).is_ok(),
        }
    }
}

/// An object shows only its keys, since any of its values may be a secret.
fn outline(value: &Value) -> String {
    match value {
        Value::Array(items) => {
            items.iter().take(MAX_KEPT).map(outline).collect::<Vec<_>>().join("; ")
        }
        _ if let Ok(text) = text_of(value) => text.trim().to_owned(),
        Value::Object(members) if !members.is_empty() => {
            format!("{{{}}}", members.keys().take(MAX_KEPT).cloned().collect::<Vec<_>>().join(", "))
        }
        _ => String::new(),
    }
}
