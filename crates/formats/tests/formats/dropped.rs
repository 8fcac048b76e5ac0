//! Nothing is dropped or changed without a word.

use serde_json::json;

use crate::rig::{HASH, flags_in, read, read_with};

#[test]
fn a_phone_takes_its_country_from_its_own_column() {
    for (column, country) in [
        ("country_code", "de"),
        ("Country", "Germany"),
        ("country", "DEU"),
        ("dial_code", "+49"),
        ("phoneCountryCode", "49"),
        ("calling code", "0049"),
        ("国家/地区", "德国"),
        ("phone_region", "DE"),
        ("区号", "49"),
    ] {
        let outcome = read(format!(
            "{column},username,mobile\n{country},a,015123456789\n{country},b,+12025550142\n"
        ));
        let phones =
            outcome.users.iter().map(|user| user.profile.phone_number.as_ref().unwrap().as_str());
        assert_eq!(Vec::from_iter(phones), ["+49 15123456789", "+1 2025550142"], "{column}");
        outcome.warns(&format!("by the country in \"{column}\""));
    }
    let file = "username,phone,country\na,13800000001,Atlantis\n";
    assert_eq!(read_with(&flags_in(&read(file).faults[0])[0], file).users.len(), 1);
    assert_eq!(read(file).warnings, [""; 0]);
    read("username,country\na,DE\n").warns("\"country\" was left out");
}

#[test]
fn a_column_of_calling_codes_is_named_with_the_flag_that_brings_it_in() {
    for (column, code) in [("cc", "49"), ("phone_code", "49"), ("Vorwahl", "+49")] {
        read(format!("phone,{column}\n15112345678,{code}\n"))
            .warns(&format!("--map '{column}=phone_country'"));
    }
}

#[test]
fn a_databases_null_is_empty_but_a_surname_is_not() {
    let outcome = read(
        "id,first_name,last_name,username,roles,meta.team\n\
         1,Jo,Null,NULL,\\N,null\n2,JO,NULL,None,<NULL>,NaN\n3,Jo,NULL,'NULL,,\n",
    );
    let users: Vec<_> = outcome.users.iter().map(|user| &user.profile).collect();
    let names = users.iter().map(|user| user.name.as_deref().unwrap());
    assert_eq!(Vec::from_iter(names), ["Jo Null", "JO NULL", "Jo"]);
    assert!(
        users[..2]
            .iter()
            .all(|user| user.username.is_none() && user.groups.is_empty() && user.meta.is_empty())
    );
    assert_eq!(users[2].username.as_ref().unwrap().as_str(), "NULL");
    outcome.warns("3 user(s) had NULL");
}

#[test]
fn an_id_with_a_thousands_separator_is_refused() {
    for id in ["2,417", "2.417", "2 417", "2'417", "1.002.417", "2,417.00"] {
        assert!(
            read(format!("id;username\n{id};a\n")).faults[0].contains("thousands separator"),
            "{id}"
        );
    }
    assert_eq!(read("id;username\n'2,417;a\n").users[0].profile.sub.as_str(), "2,417");
    read("id;username\n1,002,417;a\n").warns("were taken out");
}

#[test]
fn a_name_that_loses_to_another_is_named_with_the_flag_that_keeps_it() {
    for (file, name, lost) in [
        ("id,name,display_name\n1,mo,Mo Salo\n", "Mo Salo", "mo"),
        ("id,name,displayName\n1,Mo Salo,Momo\n", "Mo Salo", "Momo"),
        ("id,姓名,昵称\n1,莫小北,小北\n", "莫小北", "小北"),
    ] {
        let outcome = read(file);
        assert_eq!(outcome.users[0].profile.name.as_deref(), Some(name));
        let kept = read_with(&flags_in(&outcome.warnings[0])[0], file);
        let profile = &kept.users[0].profile;
        assert_eq!((profile.name.as_deref(), &kept.warnings), (Some(name), &vec![]));
        assert!(profile.meta.iter().any(|(_, value)| value == lost));
    }
    assert_eq!(read("id,name,first_name,last_name\n1,Mo Salo,Mo,Salo\n").warnings, [""; 0]);
}

#[test]
fn a_role_with_a_key_goes_by_its_name() {
    let outcome =
        read(r#"{"id": 1, "roles": [{"id": 7, "name": "editor"}, {"roleName": "billing"}]}"#);
    let groups = outcome.users[0].profile.groups.iter().map(|group| group.id.as_str());
    assert_eq!(Vec::from_iter(groups), ["editor", "billing"]);
    outcome.warns("go by their names");
    let titled = read("id;roles\n1;[{\"id\": 7, \"title\": \"Editor\"}]\n");
    assert_eq!(titled.users[0].profile.groups[0].id, "Editor");
    titled.warns("go by their names");
    read(r#"{"id": 1, "role": {"id": "ed", "name": "Editor"}}"#).warns("their names were left out");
    read("id,role\n1,Banned\n").warns("keeps no one out here");
    read("id,role_name\n1,editor\n").warns("--map 'role_name=groups'");
}

#[test]
fn a_password_that_had_to_be_changed_is_withheld() {
    for (column, yes, no) in [
        ("forcePasswordReset", "true", "false"),
        ("requires_password_change", "1", "0"),
        ("change_pwd_on_next_login", "Y", "N"),
        ("is_temporary_password", "yes", ""),
        ("password_expires_at", "2020-01-01", "2031-01-01"),
        ("是否需要修改密码", "是", "否"),
    ] {
        let outcome = read(format!("id,hashed_pwd,{column}\n1,{HASH},{yes}\n2,{HASH},{no}\n"));
        assert_eq!(
            [0, 1].map(|n| outcome.users[n].password_hash.is_some()),
            [false, true],
            "{column}"
        );
        outcome.warns("1 user(s) had to change their password");
    }
    read(format!("id,password,pwdReset\n1,{HASH},TRUE\n")).warns("'pwdReset=must_change_password'");
}

#[test]
fn the_advised_flags_bring_in_nested_values() {
    let email = "mo@depot.example";
    for user in [
        json!({"id": 1, "contact": {"mail": email}, "auth": {"local": {"secret": HASH}}}),
        json!({"id": 1, "emails": [{"address": email}], "services": {"password": {"bcrypt": HASH}}}),
        json!({"id": 1, "email": {"address": email, "verified": true}, "password": {"algorithm": "bcrypt", "digest": HASH}}),
        json!({"id": 1, "manager": {"email": "boss@depot.example"}, "Anschrift": email, "pw": HASH}),
        json!({"user": {"id": 1, "email": email, "passwordHash": HASH}}),
    ] {
        let file = format!("[{user}]");
        let outcome = read(&file);
        let flags: Vec<String> = outcome
            .faults
            .iter()
            .chain(&outcome.warnings)
            .flat_map(|text| flags_in(text))
            .collect();
        let advised = read_with(&flags.join(" "), &file);
        assert_eq!(advised.faults, [""; 0], "{flags:?}");
        let user = &advised.users[0];
        assert_eq!(
            user.profile.email.as_ref().map(|email| email.as_str()),
            Some(email),
            "{flags:?}"
        );
        assert!(user.password_hash.is_some() && user.profile.sub.as_str() == "1", "{flags:?}");
    }
}

#[test]
fn a_kind_of_file_that_is_not_read_is_named() {
    for (content, kind) in [
        ("---\n- username: mo\n  email: mo@depot.example\n", "YAML"),
        ("# staff\nstaff:\n  mo:\n    email:\n      - mo@depot.example\n", "YAML"),
        ("version: 1\n\ndn: cn=Mo,dc=depot\ncn: Mo\n", "LDIF"),
        ("<?xml version=\"1.0\"?>\n<users/>", "XML"),
        ("-- a dump\nINSERT INTO users (id, email, name) VALUES\n(1, 'a@b', 'c');", "SQL"),
    ] {
        let fault = &read(content).faults[0];
        assert!(fault.contains(kind) && fault.contains("CSV, JSON"), "{fault}");
    }
    assert_eq!(read("Users:\nemail\nmo@depot.example\n").users.len(), 1);
}
