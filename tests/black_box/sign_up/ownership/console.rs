//! Authority in the console and the admin API.

use serde_json::json;
use userme_tests::{Database, on_both_engines};

use super::rig::Everything;
use crate::harness::{Client, PASSWORD, status_of};

on_both_engines!(
    an_administrator_who_is_blocked_during_a_request_changes_nothing,
    a_block_ends_a_console_session_even_if_it_is_lifted_at_once,
    a_new_email_is_stored_as_its_box_is_ticked,
);

impl Everything {
    pub(super) fn console_of_ann(&self) -> Client {
        let reply =
            self.here.send("POST", "/console/sign-in", format!("username=ann&password={PASSWORD}"));
        self.there.with("cookie", reply.header("set-cookie").split(';').next().unwrap())
    }

    fn with_administrator(database: Database) -> Self {
        let rig = Self::new(database);
        rig.site.run("users update ann --internal-user-type administrator");
        rig
    }
}

fn field(page: &str, name: &str) -> String {
    let (_, rest) = page.split_once(&format!("name=\"{name}\" value=\"")).unwrap();
    rest.split('"').next().unwrap().to_owned()
}

/// Sends all of a request but its last bytes, and those only after `meanwhile`.
fn slowly(client: &Client, method: &str, path: &str, body: &str, meanwhile: impl Fn()) -> u16 {
    let (first, last) = body.split_at(body.len() - 10);
    let mut stream = client.begin_with_length(method, path, first, body.len());
    std::thread::sleep(std::time::Duration::from_millis(200));
    meanwhile();
    // The server may have refused already.
    let _ = std::io::Write::write_all(&mut stream, last.as_bytes());
    status_of(stream)
}

fn an_administrator_who_is_blocked_during_a_request_changes_nothing(database: Database) {
    let rig = Everything::with_administrator(database);
    let console = rig.console_of_ann();
    let csrf_token = field(&console.get("/console/import").text, "form_key");
    let console = console.with("content-type", "multipart/form-data; boundary=b");
    let form = |checked: &str| {
        let part = |name: &str, value: &str| {
            format!("--b\r\nContent-Disposition: form-data; name=\"{name}\"\r\n\r\n{value}\r\n")
        };
        let file = "sub,name,status,internal_user_type\nann,Restored,ACTIVE,administrator\n";
        [
            part("form_key", &csrf_token),
            part("checked", checked),
            part("file", file),
            "--b--\r\n".into(),
        ]
        .concat()
    };
    let checked = field(&console.send("POST", "/console/import", form("")).text, "checked");
    let put_out = || {
        rig.site
            .database
            .connect()
            .run("UPDATE users SET status = 'BLOCKED', internal_user_type = NULL WHERE sub = 'ann'")
    };
    slowly(&console, "POST", "/console/import", &form(&checked), put_out);
    assert_eq!(rig.site.json("users get ann")["status"], "BLOCKED");

    rig.site.run("users update ann --status ACTIVE --internal-user-type administrator");
    let api = rig.here.bearing(&rig.site.run("token issue ann --scope userme:admin"));
    let restore = json!({"status": "ACTIVE", "internal_user_type": "administrator"}).to_string();
    for sub in ["bob", "ann"] {
        assert_ne!(
            slowly(&api, "PATCH", &format!("/admin/v1/users/{sub}"), &restore, put_out),
            200
        );
        assert_eq!(rig.site.json(&format!("users get {sub}")).get("internal_user_type"), None);
        rig.site.run("users update ann --status ACTIVE --internal-user-type administrator");
    }
}

fn a_block_ends_a_console_session_even_if_it_is_lifted_at_once(database: Database) {
    let rig = Everything::with_administrator(database);
    let console = rig.console_of_ann();
    assert_eq!(console.get("/console/users").status, 200);
    rig.site.run("users block ann");
    rig.site.run("users unblock ann");
    assert_eq!(console.get("/console/users").status, 303);
}

fn a_new_email_is_stored_as_its_box_is_ticked(database: Database) {
    let rig = Everything::with_administrator(database);
    rig.import(json!({"sub": "cai", "email": "old@example", "email_verified": true}));
    let console = rig.console_of_ann();
    let page = console.get("/console/users/cai").text;
    let form = format!(
        "action=save&form_key={}&shown={}&status=ACTIVE&email=new@example&email_verified=on",
        field(&page, "form_key"),
        field(&page, "shown")
    );
    assert_eq!(console.send("POST", "/console/users/cai", form).status, 303);
    let cai = rig.site.json("users get cai");
    assert_eq!([&cai["email"], &cai["email_verified"]], [&json!("new@example"), &json!(true)]);
}
