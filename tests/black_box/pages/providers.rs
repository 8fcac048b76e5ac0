//! Signing in at a provider, linking one, and confirming by one.

use userme_tests::{Database, on_both_engines};

use super::{SIGN_IN, rig::Rig};
use crate::harness::Browser;

on_both_engines!(a_state_works_once_in_its_own_browser_and_tabs_keep_theirs);

/// Leaves `page` for the provider. Returns the address that it would send the user back to.
#[track_caller]
fn leave(browser: &Browser, page: &str, provider: &str, id: u32) -> String {
    let reply = browser.submit(page, &[("provider", provider)]);
    let query = reply.location().split_once('?').unwrap().1;
    let get =
        |name| form_urlencoded::parse(query.as_bytes()).find(|(key, _)| key == name).unwrap().1;
    let state = get("state");
    let redirect_uri = get("redirect_uri");
    let path = redirect_uri.strip_prefix("http://localhost:8080").unwrap();
    let code = format!(r#"{{"id": {id}, "once": "{state}"}}"#);
    let code: String = form_urlencoded::byte_serialize(code.as_bytes()).collect();
    format!("{path}?state={state}&code={code}")
}

fn a_state_works_once_in_its_own_browser_and_tabs_keep_theirs(database: Database) {
    let rig = Rig::new(database, "");
    let browser = Browser::new(&rig.here);
    let tabs = ["/account?tab=1", "/account?tab=2"];
    let backs = tabs.map(|tab| leave(&browser, &format!("{SIGN_IN}?return_to={tab}"), "github", 7));

    let victim = Browser::new(&rig.here);
    victim.get(&backs[0]).says(400, "began in another browser");
    browser.get(&backs[0].replace("state=", "state=0")).says(400, "Start again");
    assert!(!victim.is_signed_in() && !browser.is_signed_in());
    for (back, tab) in backs.iter().zip(tabs) {
        assert_eq!(browser.through(&rig.there).get(back).location(), tab);
        browser.get(back).says(400, "Start again");
    }
    browser.get("/account").says(200, "octo");

    let mixed_up = leave(&victim, SIGN_IN, "closed", 7).replace("/closed", "/github");
    victim.get(&mixed_up).says(400, "Start again");
    let cancelled = leave(&victim, SIGN_IN, "github", 7).replace("&code=", "&error=");
    victim.get(&cancelled).says(400, "cancelled or refused");
    victim.get(&leave(&victim, SIGN_IN, "closed", 8)).says(400, "No account is linked");
    assert!(!victim.is_signed_in());
}

#[test]
fn a_link_needs_a_recent_sign_in_and_goes_to_the_session_that_began_it() {
    let rig = Rig::new(Database::sqlite(), "");
    let browser = rig.signed_in();
    let back = leave(&browser, "/account", "closed", 8);
    rig.prove(&browser, "/account/code", "bob@example", &[]).location();
    browser.get(&back).location();
    let guest = Browser::new(&rig.here);
    guest.get(&leave(&guest, SIGN_IN, "closed", 8)).says(400, "No account is linked");

    browser.sign_in();
    assert_eq!(
        browser.get(&leave(&browser, "/account", "closed", 8)).location(),
        "/account?done=link"
    );
    guest.get(&leave(&guest, SIGN_IN, "closed", 8)).location();
    guest.get("/account").says(200, "Ann@example");
    assert_eq!(
        browser.submit("/account", &[("unlink", "closed")]).location(),
        "/account?done=unlink"
    );

    rig.age_sessions();
    assert_eq!(
        browser.submit("/account", &[("provider", "closed")]).location(),
        "/account/confirm"
    );
}

#[test]
fn a_user_with_only_a_provider_cannot_unlink_it_and_can_delete_their_account() {
    let rig = Rig::new(Database::sqlite(), "");
    let browser = Browser::new(&rig.here);
    browser.get(&leave(&browser, SIGN_IN, "github", 7)).location();
    browser.submit("/account", &[("unlink", "github")]).says(400, "last way to sign in");
    let confirm = browser.get("/account/delete").location().to_owned();
    browser.get(&leave(&browser, &confirm, "github", 9));
    assert_eq!(browser.get("/account/delete").location(), confirm, "another identity confirmed");
    assert_eq!(browser.get(&leave(&browser, &confirm, "github", 7)).location(), "/account/delete");
    browser.submit("/account/delete", &[]).location();
    assert_eq!(
        rig.site.database.connect().texts("SELECT sub FROM users ORDER BY sub"),
        ["ann", "bob"]
    );
}
