use userme_domain::{Email, Group, InternalUserType, Phone, Status, Username};

use super::samples::{audit, bare_user, time};
use crate::{Search, SearchOrder, Total, UserSearch, UserWriter};

/// `writer` writes to the same store, which is empty.
pub async fn user_search(users: &dyn UserSearch, writer: &dyn UserWriter) {
    for (id, username, email, phone, status) in [
        ("an", "zed", "", "+86 13000000001", Status::Active),
        ("b", "anna", "anna@example", "", Status::Blocked),
        ("c", "ANDY", "", "+86 13100000001", Status::Active),
        ("d", "anB", "", "", Status::Active),
        ("e", "Émile", "Anne@example", "", Status::Pending),
        ("f", "a%", "", "", Status::Active),
    ] {
        let mut user = bare_user(id);
        let profile = &mut user.profile;
        (profile.username, profile.email) =
            (Username::parse(username).ok(), Email::parse(email).ok());
        (profile.phone_number, profile.status) =
            (Phone::parse(phone, Default::default()).ok(), status);
        profile.groups.extend("bcf".contains(id).then(|| Group::new("staff")));
        profile.internal_user_type = (id == "c").then_some(InternalUserType::Administrator);
        writer.create(&user, &audit(&user, 0)).await.unwrap();
    }
    let found = async |text: &str, narrow: fn(&mut Search)| {
        let (mut search, mut after, mut ids) =
            (Search { text: text.into(), ..Search::default() }, None, Vec::new());
        narrow(&mut search);
        while let Some((user, mark)) = users.search(&search, after, 1).await.unwrap().pop() {
            ids.push(user.profile.sub.to_string());
            after = Some(mark);
        }
        assert_eq!(
            users.search(&search, Some("no mark".into()), 99).await.unwrap().len(),
            ids.len()
        );
        ids.sort();
        ids.join(" ")
    };
    assert_eq!(found("", |_| {}).await, "an b c d e f");
    assert_eq!(found("an", |_| {}).await, "an b c d e");
    assert_eq!([found("AN", |_| {}).await, found("e\u{301}M", |_| {}).await], ["b c d e", "e"]);
    assert_eq!([found("a%", |_| {}).await, found("_", |_| {}).await], ["f", ""]);
    assert_eq!(found("130", |search| search.phone_starts = vec!["+86 130".into()]).await, "an");
    assert_eq!(found("an", |search| search.status = Some(Status::Blocked)).await, "b");
    assert_eq!(found("", |search| search.status = Some(Status::Active)).await, "an c d f");
    assert_eq!(found("", |search| search.group = Some("staff".into())).await, "b c f");
    assert_eq!(found("an", |search| search.group = Some("staff".into())).await, "b c");
    assert_eq!(found("a", |search| search.only_administrators = true).await, "c");
    let narrowest = |search: &mut Search| {
        (search.group, search.status) = (Some("staff".into()), Some(Status::Blocked))
    };
    assert_eq!([found("", narrowest).await, found("an", narrowest).await], ["b", "b"]);

    let census = users.census().await.unwrap();
    assert!(census.contains(&(Status::Active, 4)) && census.contains(&(Status::Blocked, 1)));
    assert_eq!(census.iter().map(|(_, count)| count).sum::<u64>(), 6);
}

/// For a store that also matches names, phone endings and domains, and that sorts and counts.
///
/// `writer` writes to the same store, which is empty.
pub async fn name_search(users: &dyn UserSearch, writer: &dyn UserWriter) {
    let mut stored = Vec::new();
    for (id, name, email, phone, created) in [
        ("1", Some("张三"), "a@Corp.example", "+86 13000001234", Some(3)),
        ("2", Some("老张三丰"), "b@corp.example", "+86 13100091234", Some(1)),
        ("3", Some("émile 100%"), "corp@other.example", "", None),
        ("4", Some("Anne-Émile"), "d@例子.example", "+86 13012340000", Some(1)),
        ("5", None, "", "", Some(2)),
    ] {
        let mut user = bare_user(id);
        user.profile.name = name.map(str::to_owned);
        user.profile.email = Email::parse(email).ok();
        user.profile.phone_number = Phone::parse(phone, Default::default()).ok();
        user.profile.created_at = created.map(time);
        user.set_support(id == "2");
        writer.create(&user, &audit(&user, 0)).await.unwrap();
        stored.push(user);
    }
    let found = async |search: Search| {
        let (mut after, mut ids) = (None, String::new());
        let total = users.search_and_count(&search, None, 1).await.unwrap().1;
        while let Some((user, mark)) = users.search(&search, after, 1).await.unwrap().pop() {
            ids.push_str(user.profile.sub.as_str());
            after = Some(mark);
        }
        assert_eq!(total, Some(Total::Exactly(ids.len() as u64)), "{search:?}");
        ids
    };
    let by = |text: &str| Search { text: text.into(), ..Search::default() };
    for (text, ids) in [
        ("张三", "12"),
        ("丰", "2"),
        ("ÉMILE", "34"),
        ("NNE-", "4"),
        ("%", "3"),
        ("\\", ""),
        ("@CORP.example", "12"),
        ("@corp", "12"),
        ("@例子.example", "4"),
    ] {
        assert_eq!(found(by(text)).await, ids, "{text}");
    }
    for (digits, ids) in [("1234", "12"), ("91234", "2")] {
        assert_eq!(found(Search { phone_ending: Some(digits.into()), ..by(digits) }).await, ids);
    }
    assert_eq!(found(Search { only_support: true, ..by("张") }).await, "2");
    for (text, order, rising, falling) in [
        ("", SearchOrder::Id, "12345", "54321"),
        ("", SearchOrder::Name, "43125", "21345"),
        ("", SearchOrder::Created, "24513", "15423"),
        ("", SearchOrder::LastSignIn, "12345", "54321"),
        ("张", SearchOrder::Id, "12", "21"),
        ("mile", SearchOrder::Created, "43", "43"),
        ("张", SearchOrder::Created, "21", "12"),
    ] {
        for (descending, ids) in [(false, rising), (true, falling)] {
            assert_eq!(found(Search { order, descending, ..by(text) }).await, ids, "{order:?}");
        }
    }

    let mut renamed = stored[0].clone();
    renamed.profile.name = Some("李四".into());
    writer.update(&stored[0], &renamed, &audit(&renamed, 1)).await.unwrap();
    writer.delete(&stored[1], &audit(&stored[1], 1)).await.unwrap();
    assert_eq!([found(by("张")).await, found(by("四")).await], ["", "1"]);
}
