use std::thread;

use serde_json::json;
use userme_tests::{Database, on_both_engines};

use super::rig::Desk;
use crate::harness::{Client, ME, PASSWORD, Reply, with_ann};

on_both_engines!(a_link_works_once_and_signs_no_one_in);

const CHOSEN: &str = "chosen-by-the-invitee";

fn accept(client: &Client, link: &str, password: &str) -> Reply {
    client.send("POST", link, format!("password={password}"))
}

fn a_link_works_once_and_signs_no_one_in(database: Database) {
    let desk = Desk::new(database, "");
    let invited = desk.api("sue").send(
        "POST",
        "/admin/v1/invitations",
        json!({"email": "new@example", "name": "New"}),
    );
    assert_eq!(invited.ok()["name"], "New");
    let link = desk.invitation("new@example", 1);
    assert_eq!([desk.here.get(&link).status, desk.there.get(&link).status], [200; 2]);
    assert_eq!(["short", "password1"].map(|weak| accept(&desk.here, &link, weak).status), [400; 2]);

    let mut replies = thread::scope(|scope| {
        let racers =
            [&*desk.here, &*desk.there].map(|client| scope.spawn(|| accept(client, &link, CHOSEN)));
        racers.map(|racer| racer.join().unwrap())
    });
    replies.sort_by_key(|reply| reply.status);
    assert_eq!(
        (replies[0].status, replies[0].header("set-cookie"), replies[1].status),
        (200, "", 403)
    );
    assert_eq!(desk.site.json("users devices new@example")["data"], json!([]));
    assert_eq!(accept(&desk.here, &link, "another-password").status, 403);
    let session = desk.here.try_sign_in("new@example", CHOSEN).ok();
    assert_eq!(desk.here.within(&session).get(ME).ok()["email_verified"], true);
    assert!(!(desk.here.log() + &desk.there.log()).contains(link.rsplit('=').next().unwrap()));
}

#[test]
fn a_link_ends_with_time_a_newer_one_or_a_change_of_the_account() {
    let desk = Desk::new(Database::sqlite(), "");
    let endings =
        ["invite", "block", "sign-out", "update --email other@example", "delete --yes", "get"];
    for (place, ending) in endings.into_iter().enumerate() {
        let email = format!("u{place}@example");
        desk.site.run(&format!("users invite {email}"));
        let link = desk.invitation(&email, 1);
        desk.site.run(&format!("users {ending} {email}"));
        if ending == "get" {
            assert_eq!(desk.here.get(&link).status, 200);
            desk.site
                .database
                .connect()
                .run("UPDATE stash SET expires_at = '2020-01-01T00:00:00.000000Z'");
        }
        assert_eq!(accept(&desk.here, &link, CHOSEN).status, 403, "{ending}");
    }
    for (user, cause) in
        [("u1@example", "is blocked"), ("refused@example", "did not take"), ("nobody", "no user")]
    {
        assert!(desk.site.fails(&format!("users invite {user}"), "").contains(cause), "{user}");
    }
    let root = desk.api("root");
    let statuses = [(); 6].map(|()| {
        root.send("POST", "/admin/v1/invitations", json!({"email": "bob@example"})).status
    });
    assert_eq!(statuses, [200, 200, 200, 200, 200, 429]);
}

#[test]
fn a_link_to_a_claimed_email_hands_the_account_over() {
    let desk = Desk::new(Database::sqlite(), "");
    desk.site
        .run("users update ann --email owner@example --email-verified false --provider github=7");
    let claimant = desk.here.within(&desk.here.sign_in("phone"));
    desk.site.run("users invite ann");
    claimant.get(ME).ok();
    assert_eq!(accept(&desk.here, &desk.invitation("owner@example", 1), CHOSEN).status, 200);
    claimant.get(ME).refused(401, "unauthenticated");
    assert_eq!(desk.here.try_sign_in("ann", PASSWORD).status, 400);
    let ann = desk.site.run("users get ann");
    assert!(!ann.contains("github") && !ann.contains("13000000001"), "{ann}");
}

#[test]
fn without_mail_there_is_no_invitation_and_no_page() {
    let site = with_ann(Database::sqlite(), "");
    assert!(site.fails("users invite new@example", "").contains("[mail]"));
    site.fails("users get new@example", "");
    site.serve().get("/auth/v1/invitation?key=a").refused(404, "not_found");
}
