//! A source is recognised only on evidence that is its own.

use userme_formats::Source;

use crate::rig::read;

#[test]
fn a_file_that_shares_a_few_names_with_a_source_is_read_as_any_other() {
    for file in [
        r#"{"id": "1", "username": "mo", "credentials": {"password": {}}}"#,
        r#"{"id": "1", "username": "mo", "enabled": true, "attributes": {"team": "yard"}}"#,
        r#"[{"realm": "shop", "username": "mo", "id": 1}]"#,
        r#"{"_id": {"$oid": "70cc00000000000000000001"}, "username": "mo"}"#,
        r#"{"id": "1", "username": "mo", "user_metadata": {}, "identities": []}"#,
        r#"{"id": "1", "username": "mo", "userPoolId": "p", "status": "Activated"}"#,
        r#"{"id": "1", "username": "mo", "profile": {"login": "mo"}}"#,
        r#"{"id": "1", "username": "mo", "model": "X1", "fields": "none"}"#,
        "id,username,connection\n1,mo,fibre\n",
        "id,username,created_timestamp\n1,mo,1680000000\n",
        "id,username,encrypted_password\n1,mo,\n",
        "id,username,banned_until\n1,mo,\n",
        "uid,username,nickname\n1,mo,Mo\n",
        "local_id,username\n1,mo\n",
        "user_id,username,hired_date,main_department\n1,mo,2020-01-01,Yard\n",
        "id,login,first_name,mobile_phone\n1,mo,Mo,\n",
        "sAMAccountName,userPrincipalName\nmo,mo@depot.example\n",
        "username,primary_email_address,primary_phone_number\nmo,mo@depot.example,\n",
        "账号,禁用状态\nmo,否\n",
    ] {
        let outcome = read(file);
        assert_eq!(
            (&outcome.sources[..], &outcome.faults[..]),
            (&[Source::Userme][..], &[][..]),
            "{file}"
        );
        assert_eq!(outcome.users[0].profile.username.as_ref().unwrap().as_str(), "mo", "{file}");
    }
}
