//! New users' addresses that are not in NFC. They are written last, so that of two twins from an
//! old export the one in NFC gets the shared key, as it does when a database is migrated.

use std::collections::HashMap;

use diesel::prelude::*;
use userme_domain::{Email, Sub, UniqueKey, User};
use userme_ports::UserChange;

use crate::sql::{
    engine::connection::{Conn, on_engine},
    migrate::refold,
    schema::users,
};

#[derive(Default)]
pub(super) struct LateEmails {
    emails: HashMap<Sub, Email>,
    holders: HashMap<UniqueKey, Sub>,
}

impl LateEmails {
    pub(super) fn take_from(&mut self, changes: &mut [UserChange]) {
        let is_decomposed = |email: &mut Email| {
            !email.as_str().is_ascii() && email.folded() != email.as_str().to_lowercase()
        };
        for change in changes.iter_mut().filter(|change| change.before.is_none()) {
            let profile = &mut change.after.profile;
            if let Some(email) = profile.email.take_if(is_decomposed) {
                self.holders.insert(UniqueKey::Email(email.folded()), profile.sub.clone());
                self.emails.insert(profile.sub.clone(), email);
            }
        }
    }

    pub(super) fn give_back(&self, user: &mut User) {
        if let Some(email) = self.emails.get(&user.profile.sub) {
            user.profile.email = Some(email.clone());
        }
    }

    pub(super) fn holders(&self, keys: &[UniqueKey]) -> Vec<(UniqueKey, Sub)> {
        keys.iter().filter_map(|key| Some((key.clone(), self.holders.get(key)?.clone()))).collect()
    }

    pub(super) fn write(&self, conn: &mut Conn) -> QueryResult<()> {
        for (sub, email) in &self.emails {
            let as_written = (
                users::email.eq(email.as_str()),
                users::email_folded.eq(email.as_str().to_lowercase()),
            );
            on_engine!(&mut *conn, c => diesel::update(users::table.find(sub.as_str())).set(as_written).execute(c))?;
            refold::email_unless_taken(conn, sub.as_str(), email)?;
        }
        Ok(())
    }
}
