//! What another site could try: forged forms, open redirects, framing and reading.

use userme_tests::Database;

use super::{ON, SIGN_IN};
use crate::harness::{Browser, PASSWORD, with_ann};

#[test]
fn signing_in_and_out_need_this_browsers_token_and_this_origin() {
    let site = with_ann(Database::sqlite(), ON);
    let server = site.serve();
    let (browser, other) = (Browser::new(&server), Browser::new(&server));
    let foreign = [("origin", "https://evil.example"), ("sec-fetch-site", "same-site")]
        .map(|(name, value)| browser.through(&server.with(name, value)));
    for (path, was_signed_in) in [(SIGN_IN, false), ("/account/sign-out", true)] {
        let (own, theirs) =
            (browser.get(path).field("form_key"), other.get(path).field("form_key"));
        let post = |browser: &Browser, token: &str| {
            browser.post(path, &[("username", "ann"), ("password", PASSWORD), ("form_key", token)])
        };
        for (sender, token) in
            [(&browser, ""), (&browser, &theirs), (&foreign[0], &own), (&foreign[1], &own)]
        {
            post(sender, token).says(403, "came from another site");
        }
        assert_eq!(post(&Browser::new(&server), &own).header("set-cookie"), "");
        assert_eq!(browser.is_signed_in(), was_signed_in);
        post(&browser, &own).location();
        assert_eq!(browser.is_signed_in(), !was_signed_in);
        other.sign_in();
    }
}

#[test]
fn a_sign_in_returns_only_to_these_pages() {
    let site = with_ann(Database::sqlite(), ON);
    let server = site.serve();
    let browser = Browser::new(&server);
    let too_long = format!("/account?{}", "a".repeat(8192));
    for target in [
        "https://evil.example/account",
        "//evil.example",
        "/%5Cevil.example",
        "/%09/evil.example",
        "/account/..//evil.example",
        "/account/%252e%252e/docs",
        "/account.evil.example",
        "/account?%0D%0Aset-cookie:a=b",
        "javascript:alert(1)",
        &too_long,
    ] {
        let page = format!("{SIGN_IN}?return_to={target}");
        let fields = [("username", "ann"), ("password", PASSWORD)];
        assert_eq!(browser.submit(&format!("{page}&fresh=1"), &fields).location(), "/account");
        assert_eq!(browser.get(&page).location(), "/account", "{target}");
    }
}

#[test]
fn no_other_site_can_frame_or_read_a_page() {
    let site = with_ann(Database::sqlite(), &format!("{ON}[server]\ncors_origins = ['*']"));
    let server = site.serve();
    let browser = Browser::new(&server);
    browser.sign_in();
    let script = browser.through(&server.with("origin", "https://evil.example"));
    for path in ["/account", "/account/sign-in?fresh=1", "/account/absent"] {
        let page = script.get(path);
        assert!(page.header("content-security-policy").contains("frame-ancestors 'none'"));
        assert_eq!(page.header("access-control-allow-origin"), "");
        assert_eq!(page.header("cache-control"), "no-store");
    }
    assert_eq!(script.get("/%61ccount").status, 404);
}
