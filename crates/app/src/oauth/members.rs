//! Finds a company's member who was imported without a link to its provider.

use userme_domain::{Identity, Sub, User, UserKey, Username};
use userme_ports::StoreError;

use super::provider::RegisteredProvider;
use crate::FindUsers;

/// A WeCom import makes the member's id their `sub`, and a CloudBase import brings their `open_id`.
pub(super) async fn imported_member(
    find: &FindUsers,
    identity: &Identity,
    provider: &RegisteredProvider,
    providers: &[RegisteredProvider],
) -> Result<Option<User>, StoreError> {
    let Some(membership) = &identity.membership else { return Ok(None) };
    let by_sub = UserKey::Sub(Sub::from_stored(identity.id.clone()));
    let mut users = Vec::from_iter(find.by_key(&by_sub).await?);
    // WeCom's ids ignore letter case. The username only leads to candidates, since users can change it.
    users.extend(
        find.namesakes(&Username::from_stored(identity.id.clone()), Username::folded).await?,
    );
    users.retain(|user| user.profile.sub.as_str().eq_ignore_ascii_case(&identity.id));
    if !membership.open_id.is_empty() {
        users.extend(find.with_open_id(&membership.open_id).await?);
    }
    let mut companies = providers.iter().filter_map(|provider| provider.corp_id.as_ref());
    let is_only_company = companies.all(|id| *id == membership.corp_id);
    let is_someone_else = |user: &User| {
        let mut links = user.profile.providers.iter().filter(|link| link.id == provider.id);
        links.any(|link| !link.provider_user_id.eq_ignore_ascii_case(&identity.id))
    };
    Ok(users.into_iter().find(|user| {
        membership.is_source_of(&user.profile, is_only_company) && !is_someone_else(user)
    }))
}
