//! Columns that may keep users out, and the flags that their alerts advise.

use serde_json::json;

use crate::rig::{flags_in, read, read_with};

/// The user `out` has the first value, and `in0`, `in1` and so on the others.
fn table(column: &str, out: &str, others: &[&str]) -> String {
    let rows: String =
        others.iter().enumerate().map(|(n, value)| format!("in{n},\"{value}\"\n")).collect();
    format!("username,\"{column}\"\nout,\"{out}\"\n{rows}")
}

/// The file is refused, and the first flag of each alert then blocks `out` alone.
#[track_caller]
fn advice_works(file: &str) {
    let outcome = read(file);
    assert!(
        !outcome.faults.is_empty() && !outcome.reading.alerts.is_empty(),
        "{file} {:?}",
        outcome.warnings
    );
    let flags: Vec<String> =
        outcome.reading.alerts.iter().map(|alert| flags_in(alert).remove(0)).collect();
    let advised = read_with(&flags.join(" "), file);
    assert_eq!(advised.blocked(), ["out"], "{file} {flags:?}");
    assert_eq!(advised.reading.alerts, [""; 0], "{file} {flags:?}");
}

#[test]
fn the_advised_flag_blocks_the_right_users() {
    let columns: &[(&str, &str, &[&str])] = &[
        ("is_forbidden", "1", &["0", ""]),
        ("is_barred", "1.00E+00", &["0.00E+00"]),
        ("isRestricted", "true", &["false"]),
        ("is_not_active", "Y", &["N"]),
        ("no_login", "1", &["0"]),
        ("not_banned", "no", &["yes"]),
        ("is_login_allowed", "0", &["1"]),
        ("ban_reason", "spam, twice", &["", "-"]),
        ("del_flag", "2", &["0"]),
        ("ban_ends", "2031-01-01", &["2019-01-01", ""]),
        ("LockoutEndDateUtc", "2031-01-01", &["2019-01-01", ""]),
        ("valid_to", "2020-12-31", &["2031-12-31", ""]),
        ("employment_type", "Former employee", &["Full time"]),
        ("has_left", "yes", &["no"]),
        ("Resignation Date", "2020-03-01", &["", "2031-03-01"]),
        ("contract_end_date", "04/05/2020", &["04/05/2031"]),
        ("is_expired", "true", &["false"]),
        ("userAccountControl", "514", &["512", "66048"]),
        ("accountExpires", "132000000000000000", &["9223372036854775807", "0"]),
        ("state", "ACCOUNT_STATE_SUSPENDED", &["ACCOUNT_STATE_ACTIVE"]),
        ("Worker's status", "Terminated, for cause", &["Active", "Sabbatical"]),
        ("category", "Banned", &["regular", "gold"]),
        ("status", "suspended by admin", &["active", "trainee"]),
        ("enabled", "0", &["1", "2"]),
        ("是否拉黑", "是", &["否"]),
        ("是否允许登录", "否", &["是"]),
        ("在职状态", "离职", &["在职", "试用期"]),
        ("人员状态", "已辞退", &["正式", "借调", "待离职"]),
        ("人员类别", "离职", &["全职", "兼职"]),
        ("离职日期", "2021年3月4日", &["", "2031年3月4日"]),
        ("解封时间", "2031-01-01 08:00", &["2020-01-01 08:00"]),
    ];
    for (column, out, others) in columns {
        let file = table(column, out, others);
        advice_works(&file);
        advice_works(&file.to_uppercase().replace("OUT,", "out,"));
    }
    advice_works("username,status,hr_status\nout,active,terminated\nin,active,active\n");
}

#[test]
fn a_nested_value_is_named_by_its_path() {
    for (out, other, path) in [
        (
            json!({"flags": {"access": {"locked": true}}}),
            json!({"flags": {"access": {"locked": false}}}),
            "flags.access.locked",
        ),
        (
            json!({"account": {"standing": "BANNED"}}),
            json!({"account": {"standing": "OK"}}),
            "account.standing",
        ),
        (json!({"bans": [{"reason": "spam"}]}), json!({"bans": []}), "bans"),
        (json!({"labels": ["new", "banned"]}), json!({"labels": ["new"]}), "labels"),
        (
            json!({"attributes": {"blocked": true}}),
            json!({"attributes": {"team": "a"}}),
            "attributes.blocked",
        ),
    ] {
        let (mut out, mut other) = (out, other);
        out["username"] = "out".into();
        other["username"] = "in".into();
        for file in
            [format!("[{other}, {out}]"), format!("{out}\n{other}"), format!("{out:#}\n{other:#}")]
        {
            advice_works(&file);
            assert!(read(&file).faults[0].contains(&format!("{path}: \"out\" may be")), "{file}");
        }
    }
}

#[test]
fn json_in_a_cell_is_looked_into() {
    let plain: String = (0..40).map(|n| format!("in{n};{{}};\n")).collect();
    let file =
        format!("username;flags;shoe\n{plain}out;{};9\nlast;;\n", json!({"mod": {"banned": true}}));
    advice_works(&file);
    assert!(read(&file).faults[0].starts_with("line 42: flags.mod.banned: "));
    assert!(
        read_with("--map flags.mod.baned=blocked", &file).faults[0].contains("no row with a value")
    );
    assert_eq!(read_with("--ignore flags.mod.banned", &file).blocked(), [""; 0]);
    let users = read("id;user\n1;\n2;{\"id\": 7}\n").users;
    assert_eq!(Vec::from_iter(users.iter().map(|user| user.profile.sub.as_str())), ["1", "2"]);
}

#[test]
fn a_column_about_something_else_blocks_no_one() {
    for (column, one, other) in [
        ("LockoutEnabled", "1", "1"),
        ("newsletter_disabled", "1", "0"),
        ("subscription_status", "expired", "active"),
        ("credits_left", "5", "0"),
        ("lockout_count", "2", "0"),
        ("禁止评论", "是", "否"),
    ] {
        let outcome = read(table(column, one, &[other]));
        assert_eq!(outcome.blocked(), [""; 0], "{column}");
        assert!(
            outcome.reading.alerts.iter().all(|alert| flags_in(alert)[0].starts_with("--ignore")),
            "{column}"
        );
    }
}

#[test]
fn a_yes_no_or_status_column_on_which_rows_differ_gets_an_alert() {
    for (column, rare, usual) in [
        ("flagged", "1", "0"),
        ("zzz", "是", ""),
        ("member_state", "2", "1"),
        ("phase", "inactive", "active"),
        ("approved", "", "yes"),
        ("enabled", "", "true"),
        ("acct_stat", "T", "A"),
        ("access", "denied", "granted"),
        ("loginShell", "/sbin/nologin", "/bin/bash"),
    ] {
        let file = table(column, rare, &[usual, usual]);
        let outcome = read(&file);
        assert!(outcome.faults.is_empty() && outcome.reading.alerts.len() == 1, "{column}");
        let flags = flags_in(&outcome.reading.alerts[0]);
        let first = |start: &str| flags.iter().find(|flag| flag.starts_with(start)).unwrap();
        assert_eq!(read_with(first("--map"), &file).blocked(), ["out"], "{column}");
        assert_eq!(read_with(first("--ignore"), &file).warnings, [""; 0]);
    }
    for file in [
        table("flagged", "1", &["1"]),
        table("flagged", "0", &[""]),
        table("shoe", "41", &["42"]),
        "username,city,state\na,Reno,NV\nb,Erie,PA\n".into(),
    ] {
        assert_eq!(read(&file).reading.alerts, [""; 0], "{file}");
    }
}

#[test]
fn values_can_be_mapped() {
    let file = "username,code\na,L\nb, l \nc,3.0e0\nd,W\ne,\n";
    assert_eq!(read_with("--map code=blocked:L,3", file).blocked(), ["a", "b", "c"]);
    assert_eq!(read_with("--map code=active:W", file).blocked(), ["a", "b", "c", "e"]);
    assert_eq!(read_with("--map 'code=blocked:(empty)'", file).blocked(), ["e"]);
    assert_eq!(read_with("--map code=deleted:W", file).skipped, 1);
    let sparse = "{\"username\": \"a\"}\n{\"username\": \"b\", \"hr\": {\"code\": \"W\"}}";
    assert_eq!(read_with("--map hr.code=active:W", sparse).blocked(), ["a"]);
    assert!(read_with("--map hr.cod=active:W", sparse).faults[0].contains("no user with the key"));
    let pending = read_with("--map code=pending:W --map code=blocked:L", file);
    assert_eq!(pending.users[3].profile.status.as_str(), "PENDING");
    let both = read_with("--map code=blocked:L --map code=active:W", file);
    assert!(
        both.faults.len() == 2
            && both.faults[0].starts_with("line 4: code: \"3.0e0\" is in no list")
    );
    read_with("--map code=blocked:X", file).warns("no row has \"x\" in \"code\"");
    assert_eq!(
        read_with("--map code=blocked:left", "username,code\na,suspended\n").faults.len(),
        1
    );
    let verified =
        read_with("--map code=email_verified:ok", "email,code\na@b,OK\nc@d,later\n").users;
    assert_eq!([0, 1].map(|n| verified[n].profile.email_verified), [true, false]);
}

#[test]
fn a_ban_far_down_a_column_of_many_values_is_found() {
    let notes: Vec<String> = (0..500).map(|n| format!("in{n},note {n}\n")).collect();
    advice_works(&format!("username,memo\n{}out,banned\n", notes.concat()));
}
