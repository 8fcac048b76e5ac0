use userme_domain::{Status, User, UserKey};

use super::samples::{audit, full_user};
use crate::{CachedProfile, ProfileCache, Render, UserWriter};

/// `cache` tells of what `writer` writes.
pub async fn profile_cache(cache: &dyn ProfileCache, writer: &dyn UserWriter) {
    const RENDER: Render =
        |user| Ok(format!("{} {}", user.profile.sub, user.profile.status).into());
    let expect = async |key: &UserKey, user: Option<&User>| {
        let expected = user.map(|user| CachedProfile::new(user, RENDER).unwrap());
        for _ in 0..3 {
            assert_eq!(
                cache.card(key, RENDER).await.unwrap().as_deref(),
                expected.as_ref(),
                "{key:?}"
            );
        }
    };
    let first = full_user(1);
    let keys: Vec<UserKey> = first.keys().collect();
    expect(&keys[0], None).await;
    writer.create(&first, &audit(&first, 0)).await.unwrap();
    for key in &keys {
        expect(key, Some(&first)).await;
    }

    let mut unlinked = first.clone();
    unlinked.profile.status = Status::Blocked;
    unlinked.profile.providers.clear();
    writer.update(&first, &unlinked, &audit(&unlinked, 0)).await.unwrap();
    expect(&keys[0], Some(&unlinked)).await;
    expect(&keys[1], None).await;

    let mut heir = full_user(2);
    heir.profile.providers = first.profile.providers;
    writer.create(&heir, &audit(&heir, 0)).await.unwrap();
    expect(&keys[1], Some(&heir)).await;
    writer.delete(&unlinked, &audit(&unlinked, 0)).await.unwrap();
    expect(&keys[0], None).await;
}
