//! Other systems' exports.

use serde_json::{Value, json};
use userme_formats::{ExportFormat, UserExport};

use crate::rig::read;

/// Each user must have at least the given fields.
fn check(content: &str, skipped: usize, expected: Value) {
    let outcome = read(content);
    assert_eq!(
        (outcome.faults, outcome.skipped, outcome.users.len()),
        (vec![], skipped, expected.as_array().unwrap().len())
    );
    for (user, expected) in outcome.users.iter().zip(expected.as_array().unwrap()) {
        let mut line = Vec::new();
        UserExport::new(&mut line, ExportFormat::JsonLines).unwrap().write(user).unwrap();
        let shown: Value = serde_json::from_slice(&line).unwrap();
        for (field, value) in expected.as_object().unwrap() {
            assert_eq!(&shown[field], value, "{field} of {shown}");
        }
    }
}

#[test]
fn cloudbase() {
    let list = r#"{"Data": {"Total": 2, "UserList": [
        {"Uid": "71", "Name": "mei", "NickName": "小梅", "Type": "internalUser", "Phone": "13900000071", "Description": "财务"},
        {"Uid": "72", "Name": "lei", "NickName": "", "UserStatus": "BLOCKED", "Phone": ""}]}, "RequestId": "r"}"#;
    let mei = json!({"username": "mei", "name": "小梅", "type": "internal", "phone_number": "+86 13900000071", "user_desc": "财务"});
    check(list, 0, json!([mei, {"sub": "72", "name": null, "status": "BLOCKED"}]));
    let older = r#"{"Total": 2, "Users": [{"UUId": "a", "NickName": "", "IsAnonymous": true},
        {"UUId": "b", "UserName": "bo", "Gender": "MALE", "WXOpenId": "o1", "IsDisabled": true, "HasPassword": true,
         "CreateTime": "2021-02-03 04:05:06"}]}"#;
    let bo = json!({"username": "bo", "open_id": "o1", "status": "BLOCKED", "has_password": true, "created_at": "2021-02-03T04:05:06Z"});
    check(older, 1, json!([bo]));
}

#[test]
fn keycloak() {
    let realm = r#"{"id": "r", "realm": "shop", "enabled": true, "roles": {"realm": []}, "groups": [{"name": "ops"}], "users": [
        {"id": "k1", "username": "ada", "firstName": "Ada", "lastName": "Byron", "enabled": false, "createdTimestamp": 1600000000123,
         "attributes": {"team": ["core"], "tags": ["a", "b"]}, "realmRoles": ["viewer"], "groups": ["/ops/night"],
         "federatedIdentities": [{"identityProvider": "github", "userId": "77", "token": "secret"}]},
        {"id": "k2", "firstName": "小明", "lastName": "王", "enabled": true, "realmRoles": []},
        {"id": "k3", "username": "service-account-job", "serviceAccountClientId": "job"}]}"#;
    let ada = json!({
        "name": "Ada Byron", "status": "BLOCKED", "created_at": "2020-09-13T12:26:40.123Z",
        "meta": {"team": "core", "tags": "[\"a\",\"b\"]"}, "groups": [{"id": "viewer"}, {"id": "ops/night"}],
        "providers": [
            {"id": "github", "provider_user_id": "77", "name": "", "picture": "", "url": "", "meta": {}},
            {"id": "keycloak", "provider_user_id": "k1", "name": "", "picture": "", "url": "", "meta": {}},
        ],
    });
    check(realm, 1, json!([ada, {"name": "王小明", "status": "ACTIVE"}]));
}

#[test]
fn no_credential_of_keycloaks_is_dropped_unsaid() {
    let outcome = read(
        r#"{"id": "k1", "credentials": [{"type": "webauthn-passwordless"},
        {"type": "Password", "createdDate": 1600000000, "value": "in the clear"}]}"#,
    );
    assert!(
        outcome.warnings[0].contains("of another kind")
            && outcome.warnings[1].contains("in the clear")
    );
    assert_eq!(outcome.users[0].profile.password_updated_at.unwrap().timestamp(), 1_600_000_000);
}

#[test]
fn auth0() {
    let first = json!({"sub": "auth0|81", "name": "Kim", "email": "kim@example.org", "status": "BLOCKED", "meta": {"seats": "3"}});
    let lines = r#"{"user_id": "auth0|81", "name": "Kim", "nickname": "k", "email": "kim@example.org", "blocked": true, "user_metadata": {"seats": 3}}"#;
    check(lines, 0, json!([first]));
    check(
        "user_id,name,email,blocked,user_metadata.seats\n'auth0|81,'Kim,'kim@example.org,true,3\n",
        0,
        json!([first]),
    );
    check("user_id,name\n'auth0|81,'Kim\n", 0, json!([{"sub": "auth0|81", "name": "Kim"}]));
    check("sub,name\n1,'t Hart\n", 0, json!([{"name": "'t Hart"}]));
}

#[test]
fn supabase() {
    let table = "id,role,phone,email,email_confirmed_at,recovery_token,raw_user_meta_data,banned_until,deleted_at,is_anonymous\n\
                 s1,authenticated,14155552671,s@example.org,2022-01-01 00:00:00+00,live,\"{\"\"tier\"\":\"\"gold\"\"}\",2020-01-01 00:00:00+00,null,f\n\
                 s2,authenticated,null,null,,,{},infinity,,f\n\
                 s3,authenticated,,,,,{},,2022-01-01 00:00:00+00,f\n\
                 s4,authenticated,,,,,{},,,t\n";
    let s1 = json!({"phone_number": "+1 4155552671", "email_verified": true, "meta": {"tier": "gold"}, "groups": [], "status": "ACTIVE"});
    check(table, 2, json!([s1, {"email": null, "status": "BLOCKED"}]));
}

#[test]
fn the_lists_of_apis() {
    let clerk = r#"[{"id": "user_1", "object": "user", "banned": true, "primary_email_address_id": "e2", "email_addresses": [
        {"id": "e1", "email_address": "old@example.org"},
        {"id": "e2", "email_address": "new@example.org", "verification": {"status": "verified"}}]}]"#;
    check(
        clerk,
        0,
        json!([{"email": "new@example.org", "email_verified": true, "status": "BLOCKED"}]),
    );
    let dingtalk = r#"{"errcode": 0, "result": {"has_more": false, "list": [
        {"userid": "007", "name": "高远", "active": true, "dept_id_list": [4, 5], "state_code": "852", "mobile": "51234567"}]}}"#;
    check(dingtalk, 0, json!([{"sub": "007", "main_dep": "4", "phone_number": "+852 51234567"}]));
    let graph = r#"{"@odata.context": "c", "value": [{"id": "e1", "userPrincipalName": "al@example.org", "accountEnabled": false}]}"#;
    check(graph, 0, json!([{"sub": "e1", "username": "al@example.org", "status": "BLOCKED"}]));
    let google = r#"{"kind": "admin#directory#users", "users": [{"id": "107", "primaryEmail": "bo@example.org", "suspended": true,
        "name": {"givenName": "Bo", "familyName": "Ek"}, "orgUnitPath": "/", "lastLoginTime": "1970-01-01T00:00:00.000Z"}]}"#;
    check(
        google,
        0,
        json!([{"sub": "107", "name": "Bo Ek", "status": "BLOCKED", "last_login": null}]),
    );
}

#[test]
fn common_spellings_of_a_value_are_read() {
    let table = "sub,邮箱 Email [Required],email_verified,nickname,姓名\n1,a@example.org,2023-04-05 06:07:08,阿明,王小明\n";
    check(table, 0, json!([{"email": "a@example.org", "email_verified": true, "name": "王小明"}]));
    let lists = r#"{"sub": "1", "department": ["Yard", "Gate"], "main_dep": [4, 5]}"#;
    check(lists, 0, json!([{"meta": {"department": "Yard,Gate"}, "main_dep": "4"}]));
}
