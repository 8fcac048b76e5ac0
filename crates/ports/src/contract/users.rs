use userme_domain::{Email, Group, Provider, Status, User};

use super::samples::{audit, bare_user, full_user, key, provider_key, time};
use crate::{UserRepository, UserWriter, WriteError};

/// `store` puts a user where `users` will find it, in whatever way the adapter is filled.
pub async fn user_repository(users: &dyn UserRepository, store: impl AsyncFn(User)) {
    assert_eq!(users.find(&key("u1")).await, Ok(None), "a missing user is no error");
    assert_eq!(users.deleted_at(&key("u1")).await, Ok(None));
    let (full, bare) = (full_user(1), bare_user("auth0|2"));
    store(full.clone()).await;
    store(bare.clone()).await;
    // Twice, so that a cache answers too.
    for _ in 0..2 {
        assert_eq!(users.find(&key("u1")).await.unwrap().as_deref(), Some(&full));
        assert_eq!(users.find(&key("auth0|2")).await.unwrap().as_deref(), Some(&bare));
        assert_eq!(
            users.find(&provider_key("wechat", "wx|1")).await.unwrap().as_deref(),
            Some(&full)
        );
        for stranger in
            [key("U1"), key("wx|1"), provider_key("email", "wx|1"), provider_key("wechat", "u1")]
        {
            assert_eq!(users.find(&stranger).await, Ok(None), "{stranger:?}");
        }
    }
}

/// `users` reads what `writer` writes.
pub async fn user_writer(writer: &dyn UserWriter, users: &dyn UserRepository) {
    updates_only_what_was_read(writer, users).await;
    keeps_keys_unique(writer, users).await;
    remembers_deletions(writer, users).await;
}

async fn stored(users: &dyn UserRepository, sub: &str) -> Option<User> {
    users.find(&key(sub)).await.unwrap().as_deref().cloned()
}

async fn updates_only_what_was_read(writer: &dyn UserWriter, users: &dyn UserRepository) {
    let first = full_user(1);
    writer.create(&first, &audit(&first, 0)).await.unwrap();
    assert!(users.find(&provider_key("wechat", "wx|1")).await.unwrap().is_some());
    let mut second = bare_user("u1");
    second.profile.status = Status::Blocked;
    second.profile.groups = ["alpha", "new"].map(Group::new).into();
    writer.update(&first, &second, &audit(&first, 1)).await.unwrap();
    assert_eq!(stored(users, "u1").await.as_ref(), Some(&second));
    assert_eq!(users.find(&provider_key("wechat", "wx|1")).await, Ok(None));
    assert_eq!(writer.update(&first, &first, &audit(&first, 2)).await, Err(WriteError::Stale));
    assert_eq!(writer.delete(&first, &audit(&first, 2)).await, Err(WriteError::Stale));
    assert_eq!(stored(users, "u1").await.as_ref(), Some(&second));
    writer.update(&second, &first, &audit(&first, 3)).await.unwrap();
    assert_eq!(stored(users, "u1").await, Some(first));
}

async fn keeps_keys_unique(writer: &dyn UserWriter, users: &dyn UserRepository) {
    let (holder, other) = (full_user(2), full_user(3));
    let mut accented = bare_user("accented");
    accented.profile.email = Email::parse("Émile@example").ok();
    for user in [&holder, &other, &accented] {
        writer.create(user, &audit(user, 0)).await.unwrap();
    }
    assert_eq!(
        writer.create(&bare_user("u2"), &audit(&holder, 0)).await,
        Err(WriteError::Taken("sub"))
    );
    for case in ["username", "USER2@example", "éMILE@example", "phone_number", "providers"] {
        let field = if case.contains('@') { "email" } else { case };
        let clashing = |mut user: User| {
            match field {
                "username" => user.profile.username = holder.profile.username.clone(),
                "email" => user.profile.email = Email::parse(case).ok(),
                "phone_number" => user.profile.phone_number = holder.profile.phone_number.clone(),
                _ => user.profile.providers = vec![Provider::new("wechat", "wx|2")],
            }
            user
        };
        let taken = Err(WriteError::Taken(field));
        assert_eq!(writer.create(&clashing(bare_user("new")), &audit(&other, 0)).await, taken);
        assert_eq!(writer.update(&other, &clashing(other.clone()), &audit(&other, 0)).await, taken);
    }
    assert_eq!(stored(users, "new").await, None, "a refused write leaves nothing");
    assert_eq!(stored(users, "u3").await, Some(other));
}

async fn remembers_deletions(writer: &dyn UserWriter, users: &dyn UserRepository) {
    let user = full_user(4);
    writer.create(&user, &audit(&user, 0)).await.unwrap();
    assert!(stored(users, "u4").await.is_some());
    writer.delete(&user, &audit(&user, 60)).await.unwrap();
    for key in user.keys() {
        assert_eq!(users.find(&key).await, Ok(None));
        assert_eq!(users.deleted_at(&key).await, Ok(Some(time(60))), "{key:?}");
    }
    let mut same_identity = bare_user("heir");
    same_identity.profile.providers = vec![Provider::new("wechat", "wx|4")];
    for heir in [bare_user("u4"), same_identity] {
        writer.create(&heir, &audit(&heir, 70)).await.unwrap();
        assert_eq!(
            stored(users, heir.profile.sub.as_str()).await.unwrap().signed_out_at,
            Some(time(60))
        );
    }
}
