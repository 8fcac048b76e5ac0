//! Mail servers that are busy, strict, or do not answer in UTF-8.

use std::{
    sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst},
    thread::sleep,
    time::Duration,
};

use userme_tests::{Database, MailServer};

use super::rig::OPEN;
use crate::harness::{Site, eventually};

/// 登录失败, in GBK.
const GBK: &[u8] = b"\xb5\xc7\xc2\xbc\xca\xa7\xb0\xdc";

fn site(mail: &MailServer, from: &str) -> Site {
    let url = mail.url.replace("//", "//user:hunter2@");
    Site::new(Database::sqlite(), &format!("{OPEN}[mail]\nsmtp_url = '{url}'\nfrom = '{from}'\n"))
}

fn wait_for(mail: &MailServer, count: usize) -> Vec<(String, String)> {
    eventually("the mails arrive", 60, || Some(mail.received()).filter(|all| all.len() == count))
}

#[test]
fn a_burst_gets_through_a_server_that_takes_three_connections() {
    let open = AtomicUsize::new(0);
    let mail = MailServer::answering(move |command| {
        match command {
            "" if open.fetch_update(SeqCst, SeqCst, |n| (n < 3).then_some(n + 1)).is_err() => {
                return Some(b"432 4.3.2 Concurrent connections limit exceeded".into());
            }
            "." => sleep(Duration::from_millis(300)),
            "QUIT" => drop(open.fetch_sub(1, SeqCst)),
            _ => {}
        }
        None
    });
    let site = site(&mail, "a@app.example");
    let replicas = [site.serve(), site.serve()];
    for user in 0..12 {
        replicas[user % 2].ask(&format!("user{user}@app.example")).ok();
    }
    let mails = wait_for(&mail, 12);
    assert!(mails.iter().all(|(_, text)| text.contains("only the newest code works")));
}

#[test]
fn a_temporary_refusal_at_any_step_is_retried() {
    for step in ["EHLO", "AUTH", "MAIL", "RCPT", "DATA", "."] {
        let refused = AtomicBool::new(false);
        let mail = MailServer::answering(move |command| {
            (command.starts_with(step) && !refused.swap(true, SeqCst))
                .then(|| [b"451 ", GBK].concat())
        });
        let site = site(&mail, "a@app.example");
        let server = site.serve();
        server.ask("ann@app.example").ok();
        wait_for(&mail, 1);
        assert!(server.get("/metrics").text.contains(r#"outcome="deferred",code="451"} 1"#));
    }
}

#[test]
fn international_domains_go_in_punycode_and_replies_may_be_in_gbk() {
    let mail = MailServer::answering(|command| match command {
        "" => Some([b"220 ", GBK].concat()),
        "." => Some([b"250 ", GBK].concat()),
        _ => None,
    });
    let site = site(&mail, "no-reply@例子.中国");
    let server = site.serve();
    server.ask("ann@例子.中国").ok();
    let (to, text) = wait_for(&mail, 1).remove(0);
    assert_eq!(to, "ann@xn--fsqu00a.xn--fiqs8s");
    assert!(text.is_ascii() && text.contains("From: no-reply@xn--fsqu00a.xn--fiqs8s"), "{text}");
    server.ask("安@例子.中国").ok();
    eventually("the cause is logged", 30, || server.log().contains("no_smtputf8").then_some(()));
}

#[test]
fn a_refused_login_is_named_whatever_its_encoding() {
    let mail = MailServer::answering(|command| {
        command.starts_with("AUTH").then(|| [b"535 ", GBK, command.as_bytes()].concat())
    });
    let site = site(&mail, "a@app.example");
    let server = site.serve();
    server.ask("ann@app.example").ok();
    let named = "refused the login: 535 登录失败AUTH PLAIN [secret]";
    eventually("the cause is logged", 30, || server.log().contains(named).then_some(()));
    assert!(server.log().contains(r#""outcome":"refused""#));
    assert!(site.fails("config check --online", "").contains(named));
}

#[test]
fn the_online_check_fails_if_the_sender_is_refused_and_sends_nothing() {
    for (step, reply, passes) in [
        ("MAIL", "553 not your address", false),
        ("RCPT", "553 5.7.1 Sender address rejected: not owned by user", false),
        ("RCPT", "554 Relay access denied", false),
        ("RCPT", "550 5.1.1 User unknown in relay recipient table", true),
        ("RCPT", "250 ok", true),
    ] {
        let mail =
            MailServer::answering(move |command| command.starts_with(step).then(|| reply.into()));
        let site = site(&mail, "a@app.example");
        if passes {
            site.run("config check --online");
        } else {
            let error = site.fails("config check --online", "");
            assert!(error.contains("mail.from") && error.contains(reply), "{error}");
        }
        assert_eq!(mail.received(), []);
    }
}
