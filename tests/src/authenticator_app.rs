//! An authenticator app, written apart from the library that userme checks codes with.

use std::{cell::Cell, time::UNIX_EPOCH};

use aws_lc_rs::hmac;
use base32::Alphabet;

use crate::Sql;

pub struct AuthenticatorApp {
    /// In base32.
    pub secret: String,
    last_step: Cell<u64>,
}

impl AuthenticatorApp {
    pub fn new(secret: &str) -> Self {
        Self { secret: secret.to_owned(), last_step: Cell::new(0) }
    }

    /// The present code.
    pub fn code(&self) -> String {
        self.last_step.set(UNIX_EPOCH.elapsed().unwrap().as_secs() / 30);
        self.last_code()
    }

    /// The one that [`Self::code`] or [`Self::unused_code`] last gave.
    pub fn last_code(&self) -> String {
        self.code_at(self.last_step.get())
    }

    /// The one after [`Self::last_code`].
    pub fn next_code(&self) -> String {
        self.code_at(self.last_step.get() + 1)
    }

    /// The present code, without a wait: the database is made to forget that the last one was used.
    pub fn unused_code(&self, sql: &mut Sql) -> String {
        let used = format!(r#""last_step":{}"#, self.last_step.get());
        sql.run(&format!(
            r#"UPDATE users SET factors = replace(factors, '{used}', '"last_step":0') WHERE factors LIKE '%{used}%'"#
        ));
        self.code()
    }

    /// Six digits that are no code of the minutes around now.
    pub fn wrong_code(&self) -> String {
        let now = UNIX_EPOCH.elapsed().unwrap().as_secs() / 30;
        let right: Vec<String> = (now - 2..now + 9).map(|step| self.code_at(step)).collect();
        (100_000..).map(|guess| guess.to_string()).find(|guess| !right.contains(guess)).unwrap()
    }

    fn code_at(&self, step: u64) -> String {
        let secret = base32::decode(Alphabet::Rfc4648 { padding: false }, &self.secret).unwrap();
        let key = hmac::Key::new(hmac::HMAC_SHA1_FOR_LEGACY_USE_ONLY, &secret);
        let tag = hmac::sign(&key, &step.to_be_bytes());
        let offset = usize::from(tag.as_ref()[19] & 0xf);
        let number = u32::from_be_bytes(tag.as_ref()[offset..offset + 4].try_into().unwrap());
        format!("{:06}", (number & 0x7fff_ffff) % 1_000_000)
    }
}
