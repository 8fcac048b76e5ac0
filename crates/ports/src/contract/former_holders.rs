use userme_domain::{Action, Actor, AuditEntry, Email, Provider, Region, UniqueKey, Username};

use super::samples::{audit, bare_user, key, sub, time};
use crate::{FormerHolders, UserRepository, UserWriter, WriteError};

/// All three are views of one store, which is empty and keeps `User::ownership`.
pub async fn former_holders(
    former: &dyn FormerHolders,
    writer: &dyn UserWriter,
    users: &dyn UserRepository,
) {
    let link = Provider::new("wechat", "o-1");
    let mut before = bare_user("ann");
    before.profile.providers = vec![link.clone()];
    before.profile.email = Email::parse("old@example").ok();
    before.profile.username = Username::parse("Ann").ok();
    writer.create(&before, &audit(&before, 0)).await.unwrap();
    let keys = [
        link.unique_key(),
        UniqueKey::Email("old@example".into()),
        UniqueKey::Username("Ann".into()),
    ];
    let holders = async || {
        let found = former.former_holders(keys.to_vec()).await.unwrap();
        keys.each_ref()
            .map(|key| found.iter().find(|(found, _)| found == key).map(|(_, sub)| sub.clone()))
    };
    assert_eq!(holders().await, [None, None, None]);

    let mut after = before.clone();
    after.profile.providers.clear();
    after.profile.email = Email::parse("new@example").ok();
    after.settle_edit(&before, Region::default(), true);
    writer.update(&before, &after, &audit(&after, 1)).await.unwrap();
    assert_eq!(users.find(&key("ann")).await.unwrap().as_deref(), Some(&after));
    assert_eq!(holders().await, [Some(Some(sub("ann"))), Some(Some(sub("ann"))), None]);

    let mut namesake = bare_user("bob");
    namesake.profile.username = Username::parse("aNN").ok();
    let sign_up = AuditEntry::new(time(2), &Actor::Owner(sub("bob")), Action::Create, &sub("bob"));
    assert_eq!(writer.create(&namesake, &sign_up).await, Err(WriteError::Taken("username")));

    writer.delete(&after, &audit(&after, 3)).await.unwrap();
    assert_eq!(holders().await, [Some(None), Some(None), Some(None)]);
    assert_eq!(former.deleted_among(vec![key("bob"), key("ann")]).await, Ok(vec![key("ann")]));
}
