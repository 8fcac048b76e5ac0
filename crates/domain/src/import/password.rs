use super::row::ImportRow;
use crate::{Edit, PasswordHash, Timestamp, User, text::short_digest};

impl ImportRow {
    pub(super) fn apply_password(&mut self, user: &mut User, now: Timestamp) {
        let hash = self.password_hash.take().filter(|_| !self.withholds_password);
        // The digest covers the hash's salt, so no guess at the password can be tested against it.
        let digest = hash
            .as_ref()
            .filter(|_| !self.applies_as_given())
            .map(|hash| short_digest(&[hash.reveal()]));
        let has_a_say = hash.is_some() || self.withholds_password;
        if has_a_say && self.may_replace_password(user, digest.as_ref()) {
            if hash != user.password_hash {
                match std::mem::replace(&mut user.password_hash, hash) {
                    Some(_) => user.sign_out(now, |_| false),
                    // A first hash replaces no password, so the source's own tokens go on.
                    None => user.sessions.clear(),
                }
                user.imported_hash = None;
                user.profile.has_password = false;
            }
            user.imported_hash = digest.or(user.imported_hash.take());
        } else if user.password_hash.is_some() {
            // The date is that of the hash, and must not run ahead of it.
            self.patch.password_updated_at = Edit::Keep;
        }
        if user.password_hash.is_some() {
            self.patch.has_password = Some(true);
        }
    }

    /// A password that was set or used here gives way to one that the file dates later. If neither
    /// has a date, none was set here, and it gives way when the source's hash has changed.
    fn may_replace_password(&self, user: &User, digest: Option<&String>) -> bool {
        let date = self.patch.password_updated_at.value();
        let has_changed_at_source = !self.applies_as_given()
            && user.imported_hash.as_ref().is_some_and(|last| Some(last) != digest);
        !user.password_hash.as_ref().is_some_and(PasswordHash::is_current)
            || date > user.profile.password_updated_at.as_ref()
            || (has_changed_at_source && user.profile.password_updated_at.is_none())
    }
}
