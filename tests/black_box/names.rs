//! Names and passwords that look the same, and are not the same bytes.

use serde_json::json;
use userme_tests::{Database, on_both_engines};

use crate::harness::{Key, KeyServer, ME, PASSWORD, Site, with_ann};

on_both_engines!(
    accents_count_the_same_however_they_are_typed,
    an_import_makes_no_twin_and_keeps_old_ones,
    both_spellings_of_a_domain_are_one_address,
    letter_case_is_forgiven_when_one_user_fits
);

fn accents_count_the_same_however_they_are_typed(database: Database) {
    let site = Site::new(database, "");
    site.run("users create --sub 1 --username Zo\u{eb} --email zoe\u{308}@example");
    site.run_with("users set-password Zoe\u{308}", "cre\u{300}me br\u{fb}l\u{e9}e");
    let server = site.serve();
    for name in ["Zo\u{eb}", "Zoe\u{308}", "ZO\u{cb}", "zo\u{eb}@example", "ZOE\u{308}@example"] {
        for password in ["cr\u{e8}me br\u{fb}l\u{e9}e", "cre\u{300}me bru\u{302}le\u{301}e"] {
            assert_eq!(server.try_sign_in(name, password).ok()["sub"], "1", "{name}");
        }
    }
    for twin in ["--username Zoe\u{308}", "--email zo\u{eb}@example"] {
        assert!(
            site.fails(&format!("users create {twin}"), "").contains("already taken"),
            "{twin}"
        );
    }
}

fn an_import_makes_no_twin_and_keeps_old_ones(database: Database) {
    let site = Site::new(database, "");
    site.import("sub,username\n1,Zoe\u{308}\n2,ren\u{e9}\n3,jose\u{301}\n");
    for (twin, holder) in [("Zo\u{eb}", 1), ("Zoe\u{308}", 1), ("rene\u{301}", 2), ("jos\u{e9}", 3)]
    {
        let refusal = site.fails("users import -", &format!("sub,username\n9,{twin}\n"));
        assert!(refusal.contains(&format!("is taken by user {holder}")), "{refusal}");
    }
    // More rows than one batch, so that the first is found among what the import has written.
    let between: String = (0..1500).map(|n| format!("u{n},\n")).collect();
    let file = format!("sub,username\n8,Noe\u{308}l\n{between}9,No\u{eb}l\n");
    assert!(site.fails("users import -", &file).contains("is taken by user 8 on line 2"));
    assert!(site.import("username,name\nZo\u{eb},Zoe\n").starts_with("created 0, updated 1"));
    assert!(site.import("sub,username\n4,zo\u{eb}\n").starts_with("created 1"));

    site.database.connect().run("UPDATE users SET username = 'jos\u{e9}' WHERE sub = '2'");
    assert!(site.import(site.run("users export")).starts_with("created 0, updated 0, unchanged 4"));
}

fn both_spellings_of_a_domain_are_one_address(database: Database) {
    const PUNYCODE: &str = "xn--fsqu00a.xn--fiqs8s";
    let site = Site::new(database, "");
    site.import(format!(
        "sub,email\n1,ann@例子.中国\n2,bob@{PUNYCODE}\n3,twin@{PUNYCODE}\n4,x@x\n"
    ));
    // As an earlier release stored them, with one mailbox held twice.
    site.database.connect().run(
        "UPDATE users SET email_folded = email WHERE sub = '1';
         UPDATE users SET email = 'twin@例子.中国', email_folded = 'twin@例子.中国' WHERE sub = '4';
         DELETE FROM __diesel_schema_migrations WHERE version = '0019'",
    );
    let holders = [
        (format!("ann@{PUNYCODE}"), "1"),
        ("bob@例子.中国".into(), "2"),
        (format!("twin@{PUNYCODE}"), "3"),
        ("twin@例子.中国".into(), "4"),
    ];
    for (_, sub) in &holders {
        site.run_with(&format!("users set-password {sub}"), PASSWORD);
    }
    let copy = Site::new(Database::sqlite(), "");
    copy.import(site.run("users export --with-password-hashes"));
    for site in [site, copy] {
        let server = site.serve();
        for (email, sub) in &holders {
            assert_eq!(server.try_sign_in(email, PASSWORD).ok()["sub"], *sub);
            let refusal = site.fails(&format!("users create --email {email}"), "");
            assert!(refusal.contains("already taken"), "{refusal}");
        }
        assert!(site.import(site.run("users export")).starts_with("created 0, updated 0"));
    }
}

fn letter_case_is_forgiven_when_one_user_fits(database: Database) {
    let site = with_ann(database, "");
    let server = site.serve();
    assert_eq!(server.try_sign_in("ANN", PASSWORD).ok()["sub"], "ann");
    let rename = |sub: &str, name: &str| {
        server.bearing(&site.token(sub)).send(
            "PATCH",
            "/auth/v1/user/profile",
            json!({"username": name}),
        )
    };
    rename("bob", "Ann").refused(409, "already_exists");
    rename("ann", "Ann").ok();
    assert_eq!(server.try_sign_in("aNN", PASSWORD).ok()["sub"], "ann");

    site.database.connect().run("UPDATE users SET username = 'ANN' WHERE sub = 'bob'");
    server.try_sign_in("aNN", PASSWORD).refused(400, "invalid_username_or_password");
    server.try_sign_in("ANN", PASSWORD).refused(400, "invalid_username_or_password");
    server.try_sign_in("Ann", PASSWORD).ok();
}

#[test]
fn another_letter_case_neither_gains_a_guess_nor_shows_who_exists() {
    let site = with_ann(Database::sqlite(), "[passwords]\nfailures_per_source = 2");
    let server = site.serve();
    for names in [["ann", "Ann", "ANN"], ["eve", "Eve", "EVE"]] {
        assert_eq!(names.map(|name| server.try_sign_in(name, "a guess").status), [400, 400, 429]);
    }
}

#[test]
fn no_user_names_themselves_anonymous() {
    let key = Key::new("ES256", "k");
    let issuer = KeyServer::start(&[key.jwk()]);
    let site = Site::new(Database::sqlite(), &issuer.settings("create_users = true"));
    let server = site.serve();
    let ann = server.bearing(&key.sign(&issuer.claims(json!({"name": "anonymous"}))));
    assert_eq!(ann.get(ME).ok().get("name"), None);
    let rename = |name: &str| ann.send("PATCH", "/auth/v1/user/profile", json!({"name": name}));
    assert!(rename("anonymous").refused(400, "invalid_argument").starts_with("name"));
    assert_eq!(rename("Anonymous Ann").ok()["uid"], "ann");
}
