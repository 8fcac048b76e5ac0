use userme_domain::{UniqueKey, User};

use super::samples::{audit, bare_user, full_user, key, sub};
use crate::{UserChange, UserImporter, UserRepository};

/// `users` reads what `importer` commits.
pub async fn user_importer(importer: &dyn UserImporter, users: &dyn UserRepository) {
    let change =
        |before: Option<User>, after: User| UserChange { audit: audit(&after, 0), before, after };
    let user = full_user(1);

    let mut abandoned = importer.begin().await.unwrap();
    abandoned.write(vec![change(None, bare_user("lost"))]).await.unwrap();
    drop(abandoned);

    let mut import = importer.begin().await.unwrap();
    import.write(vec![change(None, user.clone())]).await.unwrap();
    assert_eq!(import.find(vec![sub("u1"), sub("lost")]).await, Ok(vec![user.clone()]));
    let mut asked = user.unique_keys();
    asked.push(UniqueKey::Username("free".into()));
    asked.push(UniqueKey::Provider { id: "other".into(), provider_user_id: "wx|1".into() });
    let held = import.holders(asked).await.unwrap();
    assert_eq!(held.len(), user.unique_keys().len());
    assert!(user.unique_keys().into_iter().all(|key| held.contains(&(key, sub("u1")))));

    // A key that one change frees is there for the next.
    let mut heir = bare_user("heir");
    heir.profile.email = user.profile.email.clone();
    import
        .write(vec![change(Some(user), bare_user("u1")), change(None, heir.clone())])
        .await
        .unwrap();
    assert_eq!(users.find(&key("u1")).await, Ok(None), "nothing shows before the commit");
    import.commit().await.unwrap();
    assert_eq!(users.find(&key("u1")).await.unwrap().as_deref(), Some(&bare_user("u1")));
    assert_eq!(users.find(&key("heir")).await.unwrap().as_deref(), Some(&heir));
    assert_eq!(users.find(&key("lost")).await, Ok(None));
}
