use userme_domain::{Group, Status, User};

use super::samples::{audit, bare_user, full_user, sub};
use crate::{ChangeFeed, Changed, UserWriter};

/// `feed` tells of what `writer` writes.
pub async fn change_feed(feed: &dyn ChangeFeed, writer: &dyn UserWriter) {
    let bystander = bare_user("bystander");
    writer.create(&bystander, &audit(&bystander, 0)).await.unwrap();
    let start = feed.changes_since(None).await.unwrap();
    assert_eq!(start.changed, Changed::Everyone);
    let mut cursor = start.cursor.clone();
    let mut expect = async |ids: &[&str]| {
        let changes = feed.changes_since(Some(cursor.clone())).await.unwrap();
        assert_eq!(changes.changed, Changed::Users(ids.iter().map(|id| sub(id)).collect()));
        cursor = changes.cursor;
    };
    expect(&[]).await;
    let mut user = full_user(1);
    writer.create(&user, &audit(&user, 0)).await.unwrap();
    expect(&["u1"]).await;
    let edits: [fn(&mut User); 3] = [
        |user| user.profile.status = Status::Blocked,
        |user| user.profile.groups = vec![Group::new("other")],
        |user| user.profile.providers.clear(),
    ];
    for edit in edits {
        let before = user.clone();
        edit(&mut user);
        writer.update(&before, &user, &audit(&user, 0)).await.unwrap();
        expect(&["u1"]).await;
        expect(&[]).await;
    }
    writer.delete(&user, &audit(&user, 0)).await.unwrap();
    expect(&["u1"]).await;

    feed.prune().await.unwrap();
    let late = feed.changes_since(Some(start.cursor)).await.unwrap().changed;
    assert!(
        [Changed::Everyone, Changed::Users(vec![sub("u1")])].contains(&late),
        "pruning hides nothing"
    );
    assert_eq!(feed.changes_since(Some("junk".into())).await.unwrap().changed, Changed::Everyone);
}
