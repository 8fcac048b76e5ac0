use userme_domain::{Action, Actor, Address, User};

use crate::{EditRequest, EditUsers, FindUsers, UserError};

/// A claimed phone opens nothing, and must not keep the number's real holder from using it either.
pub(super) async fn release_claimed_phone(
    find: &FindUsers,
    edit: &EditUsers,
    proved: &Address,
    new_holder: &User,
) -> Result<(), UserError> {
    let is_claimant = |user: &User| {
        !user.is_opened_by(proved.channel()) && user.profile.sub != new_holder.profile.sub
    };
    let Some(claimant) = find.holder_of(proved).await?.filter(is_claimant) else { return Ok(()) };
    let request = EditRequest::new(Actor::PhoneHolder, claimant.profile.sub);
    match edit.change(&request, Action::Update, |user, _| user.release_claimed_phone(proved)).await
    {
        Ok(_) | Err(UserError::NotFound(_)) => Ok(()),
        Err(error) => Err(error),
    }
}
