//! Searches with too many matches to sort at once, which the contract's few users never reach.

use userme_domain::Status;
use userme_ports::{Search, SearchOrder, Total, UserSearch};
use userme_tests::{Database, on_both_engines};

use crate::open;

on_both_engines!(async: many_matches_are_counted_and_paged_in_order);

/// Users 10000 to 15199. Every hundredth is blocked, and only four have a time of creation.
const USERS: &str = "
    WITH RECURSIVE numbers (n) AS (SELECT 10000 UNION ALL SELECT n + 1 FROM numbers WHERE n < 15199)
    INSERT INTO users (sub, name, status) SELECT CAST(n AS TEXT), '张' || CAST(n AS TEXT),
        CASE WHEN n % 100 = 0 THEN 'BLOCKED' ELSE 'ACTIVE' END FROM numbers;
    UPDATE users SET created_at = '2020-01-01T00:00:00.000000Z' WHERE sub IN ('10001', '10003');
    UPDATE users SET created_at = '2021-01-01T00:00:00.000000Z' WHERE sub IN ('10002', '10004');
    INSERT INTO user_groups (sub, group_id) SELECT sub, 'all' FROM users";

async fn many_matches_are_counted_and_paged_in_order(database: Database) {
    let store = open(&database).await;
    database.connect().run(USERS);
    let many = Total::MoreThan(5000);
    for (text, status, group, total) in [
        ("", None, None, Total::Exactly(5200)),
        ("", Some(Status::Active), None, Total::Exactly(5148)),
        ("", None, Some("all"), Total::Exactly(5200)),
        ("", Some(Status::Active), Some("all"), many),
        ("张", None, None, many),
        ("张", Some(Status::Blocked), Some("all"), Total::Exactly(52)),
        ("张151", Some(Status::Active), Some("all"), Total::Exactly(99)),
    ] {
        let mut search = Search::default();
        search.text = text.into();
        search.status = status;
        search.group = group.map(str::to_owned);
        let (page, counted) = store.search_and_count(&search, None, 3).await.unwrap();
        assert_eq!((page.len(), counted), (3, Some(total)), "{search:?}");
    }
    for (order, descending, expected) in [
        (SearchOrder::Created, false, [10001, 10003, 10002, 10004, 10000, 10005]),
        (SearchOrder::Created, true, [10004, 10002, 10003, 10001, 15199, 15198]),
        (SearchOrder::Name, true, [15199, 15198, 15197, 15196, 15195, 15194]),
    ] {
        let mut search = Search::default();
        search.text = "张".into();
        (search.order, search.descending) = (order, descending);
        let mut after = Some(r#"["0000-00-00", 1]"#.to_owned());
        for sub in expected {
            let (user, mark) = store.search(&search, after, 1).await.unwrap().pop().unwrap();
            assert_eq!(user.profile.sub.as_str(), sub.to_string(), "{search:?}");
            after = Some(mark);
        }
    }
}
