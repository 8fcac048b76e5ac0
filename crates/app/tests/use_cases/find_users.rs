use std::sync::Arc;

use userme_app::FindUsers;
use userme_ports::{
    MockUserDirectory, UserFilter, UserOrder,
    contract::samples::{bare_user, sub},
};

use crate::finds;

fn find(directory: MockUserDirectory) -> FindUsers {
    FindUsers::new(Arc::new(finds(vec![None])), Arc::new(directory), Default::default())
}

#[tokio::test]
async fn a_name_that_fits_two_users_picks_neither() {
    let mut directory = MockUserDirectory::new();
    directory.expect_list().returning(|query| {
        Ok(vec![bare_user(if query.filter.email.is_some() { "one" } else { "two" })])
    });
    let find = find(directory);
    assert_eq!(find.resolve("plain").await, Ok(bare_user("two")));
    assert!(
        find.resolve("a@example")
            .await
            .unwrap_err()
            .to_string()
            .contains("fits the users one and two")
    );
}

#[tokio::test]
async fn a_cursor_goes_on_after_the_last_user_shown() {
    let mut directory = MockUserDirectory::new();
    directory.expect_list().returning(|query| match &query.after {
        None => Ok(["a", "b:1", "c"].map(bare_user).into()),
        Some(after) => Ok(vec![bare_user(if after.sub == sub("b:1") { "c" } else { "wrong" })]),
    });
    let find = find(directory);
    let page = async |cursor: Option<&str>, limit| {
        find.list(UserFilter::default(), UserOrder::Sub, cursor, limit).await
    };
    let last = page(page(None, 2).await.unwrap().next_cursor.as_deref(), 2).await.unwrap();
    assert_eq!((last.items, last.next_cursor), (vec![bare_user("c")], None));
    assert!(
        page(Some("junk!"), 2).await.is_err()
            && page(None, 0).await.is_err()
            && page(None, 1001).await.is_err()
    );
}
