//! Released names that have been replaced. Nothing in this workspace uses them.

use crate::{ImportRow, Invalid, Region, Timestamp, User};

#[doc(hidden)]
#[deprecated(note = "renamed to `AuthState`")]
pub type Standing = crate::AuthState;

impl ImportRow {
    #[doc(hidden)]
    #[deprecated(note = "`create` and `update` link the source's tokens")]
    pub fn link_tokens(&mut self, _: &mut User) {}

    #[doc(hidden)]
    #[deprecated(
        note = "use `create` or `update`, which can end the tokens of a replaced password"
    )]
    pub fn apply(self, user: &mut User) -> Result<(), Invalid> {
        let signed_out_at = user.signed_out_at;
        *user = self.update(user, Timestamp::MIN_UTC, Region::default())?.user;
        user.signed_out_at =
            user.signed_out_at.filter(|time| *time != Timestamp::MIN_UTC).or(signed_out_at);
        Ok(())
    }
}
