//! The operator's name, logo and colour.

use std::fs;

use userme_tests::Database;

use super::{ON, SIGN_IN};
use crate::harness::Site;

#[test]
fn the_pages_carry_them_and_serve_the_logo_themselves() {
    let brand = "name = 'R&D <b>'\nlogo = 'logo.svg'\ncolor = '#0B7A5C'";
    let site = Site::new(Database::sqlite(), &format!("{ON}{brand}"));
    fs::write(site.dir.path().join("logo.svg"), "<svg>ours</svg>").unwrap();
    let server = site.serve();
    let page = server.get(SIGN_IN);
    page.says(200, "R&#38;D &#60;b&#62;");
    assert!(!page.text.contains("//"), "a page refers to another site: {}", page.text);
    server.get("/account/pages.css").says(200, "--brand: #0b7a5c");
    let logo = server.get("/account/logo");
    logo.says(200, "<svg>ours</svg>");
    assert_eq!(logo.header("content-type"), "image/svg+xml");
    assert!(logo.header("content-security-policy").contains("sandbox"));
}

#[test]
fn a_bad_setting_is_named_at_start_up() {
    let site = Site::new(Database::sqlite(), "");
    fs::write(site.dir.path().join("large.png"), vec![0; (1 << 20) + 1]).unwrap();
    for (setting, key, cause) in [
        ("color = 'red; }'", "pages.color", "a colour such as"),
        ("name = ' '", "pages.name", "1 to 100 characters"),
        ("logo = 'absent.png'", "pages.logo", "cannot read the file"),
        ("logo = 'userme.toml'", "pages.logo", ".svg, .png"),
        ("logo = 'large.png'", "pages.logo", "larger than 1 MiB"),
        ("session_days = 0", "pages.session_days", "365"),
        ("[[clients]]\nid = 'userme:browser'", "clients[0].id", "reserved"),
    ] {
        site.configure(&format!("{ON}{setting}"));
        let message = site.fails("serve", "");
        assert!(message.contains(key) && message.contains(cause), "{message}");
    }
}
