use std::sync::Arc;

use userme_app::SearchUsers;
use userme_ports::{MockUserSearch, Search, contract::samples::bare_user};

use crate::rig::refused;

fn looking_for(text: &str) -> Search {
    let mut search = Search::default();
    search.text = text.into();
    search
}

#[tokio::test]
async fn digits_find_phones_page_by_page() {
    let mut store = MockUserSearch::new();
    store.expect_search().withf(|search, _, _| search.phone_starts == ["+86 130"]).returning(
        |_, after, limit| {
            let later = ["a", "b", "c"].into_iter().filter(|id| Some(*id) > after.as_deref());
            Ok(later.take(limit).map(|id| (bare_user(id), id.to_owned())).collect())
        },
    );
    let users = SearchUsers::new(Arc::new(store), Default::default());
    let first = users.run(looking_for("130"), None, 2).await.unwrap();
    let last = users.run(looking_for("130"), first.next_cursor.as_deref(), 2).await.unwrap();
    assert_eq!(first.items, ["a", "b"].map(bare_user));
    assert_eq!((last.items, last.next_cursor), (vec![bare_user("c")], None));
}

#[tokio::test]
async fn bad_input_never_reaches_the_store() {
    let users = SearchUsers::new(Arc::new(MockUserSearch::new()), Default::default());
    refused(users.run(looking_for("a\0"), None, 2).await, "search:");
    refused(users.run(looking_for(&"a".repeat(256)), None, 2).await, "search:");
    refused(users.run(looking_for("a"), Some("junk!"), 2).await, "cursor:");
    refused(users.run(looking_for("a"), None, 0).await, "limit:");
}
