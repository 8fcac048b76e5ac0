//! Passwords: moved from elsewhere, guessed at, and checked in bursts.

use std::thread;

use serde_json::json;
use userme_tests::{Database, on_both_engines};

use crate::harness::{Load, PASSWORD, Site, one_at_a_time, with_ann};

/// Hashed by Python's bcrypt, hashlib and argon2-cffi.
const MOVED_USERS: &str = include_str!("moved-users.jsonl");
const MOVED_PASSWORD: &str = "moved 密码 2024";
const STRICT: &str =
    "[passwords]\nfailures_per_source = 2\nfailures_per_account = 3\nfailures_per_address = 4\n";

on_both_engines!(guessing_is_throttled_across_replicas_and_the_owner_stays_in);

#[test]
fn moved_users_sign_in_as_before_and_are_upgraded() {
    let (old, site) = (Site::new(Database::sqlite(), ""), Site::new(Database::sqlite(), ""));
    old.import(MOVED_USERS);
    assert!(!old.run("users export").contains('$'));
    site.import(old.run("users export --format csv --with-password-hashes"));
    let server = site.serve();
    for name in [
        "supabase@example",
        "auth0@example",
        "argon2i",
        "django",
        "kc-sha1",
        "kc-sha256",
        "kc-sha512",
        "kc-argon2",
    ] {
        server.try_sign_in(name, "moved 密码 2025").refused(400, "invalid_username_or_password");
        server.try_sign_in(name, MOVED_PASSWORD).ok();
    }
    let hashes = site.database.connect().texts("SELECT password_hash FROM users");
    assert!(
        hashes.len() == 8 && hashes.iter().all(|hash| hash.starts_with("$argon2id$v=19$m=19456,"))
    );
    assert_eq!(server.try_sign_in("auth0@example", MOVED_PASSWORD).ok()["sub"], "auth0|5f00");

    site.run_with("users set-password kc-sha1", PASSWORD);
    assert!(
        site.import(MOVED_USERS).contains("updated 0"),
        "an old file must not bring an old password back"
    );
    server.try_sign_in("kc-sha1", PASSWORD).ok();
    let unusable = json!({"sub": "x", "password_hash": "$scrypt$private"}).to_string();
    let refusal = site.fails("users import -", &unusable);
    assert!(refusal.contains("line 1: password_hash: ") && !refusal.contains("private"));
    site.run_with("users import - --skip-bad-hashes", &unusable);
}

fn guessing_is_throttled_across_replicas_and_the_owner_stays_in(database: Database) {
    let site = with_ann(database, &format!("{STRICT}[server]\ntrusted_proxies = ['127.0.0.1']"));
    let replicas = [site.serve(), site.serve()];
    let from =
        |host: usize, n: usize| replicas[n % 2].with("x-forwarded-for", &format!("192.0.2.{host}"));
    let session = from(1, 0).sign_in("her phone");
    let guesses = |name: &str, hosts: &[usize]| -> Vec<u16> {
        hosts
            .iter()
            .enumerate()
            .map(|(n, host)| from(*host, n).try_sign_in(name, "a guess").status)
            .collect()
    };
    assert_eq!(guesses("ann", &[2, 2, 2, 3, 4]), [400, 400, 429, 400, 429]);
    assert_eq!(guesses("no one", &[5, 5, 5, 6, 7]), [400, 400, 429, 400, 429]);
    from(8, 0).try_sign_in("Ann@example", PASSWORD).refused(429, "resource_exhausted");
    from(1, 1).sign_in("new laptop");
    from(2, 1).sign_in("her phone");
    assert_eq!(
        ["a", "b", "c", "d", "e"].map(|name| guesses(name, &[9])[0]),
        [400, 400, 400, 400, 429]
    );

    let thief = from(1, 0).within(&from(1, 0).refresh(&from(1, 0).sign_in("stolen")).ok());
    thief.sudo("a guess").refused(400, "invalid_password");
    thief.sudo("a guess").refused(400, "invalid_password");
    thief.sudo(PASSWORD).refused(429, "resource_exhausted");
    from(1, 0).refresh(&session).refused(400, "invalid_grant");
    site.run_with("users set-password ann", PASSWORD);
    from(8, 0).sign_in("after a reset");
}

#[test]
fn failures_look_alike_and_a_made_up_address_does_not_count() {
    let site = with_ann(Database::sqlite(), STRICT);
    let server = site.serve();
    let guess = |n: usize, name: &str| {
        server.with("x-forwarded-for", &format!("192.0.2.{n}")).try_sign_in(name, "a guess")
    };
    let replies = [guess(1, "ann"), guess(2, "bob"), guess(3, "nobody"), guess(4, "nul\0")];
    assert!(
        replies.iter().all(|reply| reply.refused(400, "invalid_username_or_password")
            == "wrong username or password")
    );
    guess(5, "another").refused(429, "resource_exhausted");
}

#[test]
fn a_burst_of_sign_ins_starves_no_login_check_and_takes_bounded_memory() {
    let _turn = one_at_a_time();
    let site = with_ann(Database::sqlite(), "[passwords]\nconcurrency = 1");
    let (token, server) = (site.token("bob"), site.serve());
    // Only on Linux. It counts the binary's own pages too, so what matters is how far it rises.
    let peak_mib = || -> Option<u32> {
        let status =
            std::fs::read_to_string(format!("/proc/{}/status", server.process.0.id())).ok()?;
        let kib = status.split("VmHWM:").nth(1).unwrap().split_whitespace().next().unwrap();
        Some(kib.parse::<u32>().unwrap() / 1024)
    };
    let before = peak_mib();
    let load = Load::start(&server.bearing(&token), "bob");
    let statuses = thread::scope(|scope| {
        [(); 60]
            .map(|()| scope.spawn(|| server.try_sign_in("ann", PASSWORD).status))
            .map(|t| t.join().unwrap())
    });
    assert!(
        statuses.contains(&200) && statuses.iter().all(|status| [200, 503].contains(status)),
        "{statuses:?}"
    );
    assert_eq!(load.finish(), 0);
    if let Some((before, after)) = before.zip(peak_mib()) {
        assert!(
            after < before + 90,
            "sixty hashes at once would take over 1 GiB; the peak rose from {before} to {after} MiB"
        );
    }
}
