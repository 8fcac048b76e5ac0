//! The console shows the same reading as the command, and takes the flags that it advises.

use userme_tests::Database;

use super::rig::fixture;
use crate::harness::{PASSWORD, with_ann};

/// The value of the form's field or button with this name.
fn value_of(page: &str, name: &str) -> String {
    let (_, rest) = page.split_once(&format!("name=\"{name}\" value=\"")).unwrap();
    rest.split('"').next().unwrap().to_owned()
}

fn multipart(fields: &[(&str, &str)]) -> String {
    let part = |(name, value): &(&str, &str)| {
        format!("--b\r\nContent-Disposition: form-data; name=\"{name}\"\r\n\r\n{value}\r\n")
    };
    fields.iter().map(part).chain(["--b--\r\n".to_owned()]).collect()
}

#[test]
fn the_console_shows_the_reading_and_can_only_update() {
    let site = with_ann(Database::sqlite(), "[console]\nenabled = true\n");
    site.run("users update ann --internal-user-type administrator");
    let file = fixture("forum.csv");
    site.import("sub,username\nf-11,jory\n");
    let server = site.serve();
    let reply =
        server.send("POST", "/console/sign-in", format!("username=ann&password={PASSWORD}"));
    let console = server.with("cookie", reply.header("set-cookie").split(';').next().unwrap());
    let csrf_token = value_of(&console.get("/console/import").text, "form_key");
    let console = console.with("content-type", "multipart/form-data; boundary=b");
    let upload = |map: &str, checked: &str| {
        let fields = [
            ("form_key", csrf_token.as_str()),
            ("update_only", "on"),
            ("map", map),
            ("checked", checked),
            ("file", file.as_str()),
        ];
        console.send("POST", "/console/import", multipart(&fields)).text.replace("&#39;", "'")
    };

    let flag = "--map 'is_forbidden=blocked'";
    let refusal = upload("", "");
    for shown in ["Alert:", flag, "<td>is_forbidden</td>", "Left out", "••••"] {
        assert!(refusal.contains(shown), "no {shown} in {refusal}");
    }
    assert!(!refusal.contains("$2") && !refusal.contains("Import it"), "{refusal}");

    let dry_run = upload(flag, "");
    for shown in ["<code>blocked</code>", "<td>Block</td>", "matches no user"] {
        assert!(dry_run.contains(shown), "no {shown} in {dry_run}");
    }
    assert_eq!(site.json("users get jory")["status"], "ACTIVE");

    upload(flag, &value_of(&dry_run, "checked"));
    assert_eq!(site.json("users get jory")["status"], "BLOCKED");
    assert!(site.fails("users get ilse", "").contains("no user"));
}
