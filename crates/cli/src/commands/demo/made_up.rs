//! Made-up users and a made-up month, so that the demo's console has something to show.

use anyhow::Result;
use chrono::TimeDelta;
use serde_json::{Value, json};
use userme_domain::{Sub, Timestamp, format_time};
use userme_ports::{DayCount, SignInMetric, SignInRecord};

use crate::service::Service;

pub(super) const ADMINISTRATOR: &str = "demo-admin";
const FAMILIES: [(&str, &str); 3] = [("李", "li"), ("王", "wang"), ("陈", "chen")];
const GIVEN: [(&str, &str); 6] =
    [("伟", "wei"), ("芳", "fang"), ("静", "jing"), ("磊", "lei"), ("洋", "yang"), ("敏", "min")];
const FIRST: [&str; 6] = ["Ada", "Ben", "Cleo", "Dev", "Elif", "Finn"];
const LAST: [&str; 3] = ["Moss", "Reed", "Vale"];
const USERS: usize = 36;

fn sub(number: usize) -> String {
    (1_900_000_000_000_000_001 + number as u64).to_string()
}

fn last_login(number: usize, now: Timestamp) -> Timestamp {
    now - TimeDelta::minutes(number as i64 * 173 + 5)
}

pub(super) fn users(now: Timestamp) -> Vec<Value> {
    let user = |number: usize| {
        let (given, family) = (number / 2 % 6, (number / 2 + number / 12) % 3);
        let (name, username) = match number % 2 {
            0 => (
                format!("{} {}", FIRST[given], LAST[family]),
                format!("{}.{}", FIRST[given], LAST[family]).to_lowercase(),
            ),
            _ => {
                let ((family, family_letters), (given, given_letters)) =
                    (FAMILIES[family], GIVEN[given]);
                (format!("{family}{given}"), format!("{family_letters}{given_letters}"))
            }
        };
        json!({
            "sub": sub(number), "name": name, "username": username, "email": format!("{username}@app.example"),
            "email_verified": true, "phone_number": (number % 2 == 1).then(|| format!("+86 130000001{number:02}")),
            "status": match number % 12 { 4 => "BLOCKED", 7 if number < 24 => "PENDING", _ => "ACTIVE" },
            "groups": [{"id": if number.is_multiple_of(5) { "staff" } else { "customer" }}],
            "created_at": format_time(now - TimeDelta::days(number as i64 + 6)),
            "last_login": format_time(last_login(number, now)),
        })
    };
    let administrator = json!({"sub": ADMINISTRATOR, "name": "Demo admin", "username": "demo-admin", "internal_user_type": "administrator"});
    (0..USERS).map(user).chain([administrator]).collect()
}

pub(super) async fn add_history(service: &dyn Service) -> Result<()> {
    let Some(history) = &service.storage().history else { return Ok(()) };
    let now = service.clock().now();
    for number in (0..USERS).rev() {
        let record = SignInRecord {
            sub: Sub::parse(&sub(number))?,
            at: last_login(number, now),
            method: ["password", "phone", "email", "wechat"][number % 4].into(),
            client_id: service.settings().env_id.clone(),
            device_id: format!("made-up-device-{number}"),
            address: format!("192.0.2.{}", number + 10),
            user_agent: String::new(),
        };
        history.record(&record).await?;
    }
    let counts = |ago: i32| {
        let (day, wave) = (now.date_naive().to_epoch_days() - ago, i64::from(ago * ago * 7 % 11));
        let sign_ins =
            34 - i64::from(ago) / 2 + wave - if day % 7 == 2 || day % 7 == 3 { 14 } else { 0 };
        [
            (SignInMetric::SignUp, [1, 0, 2, 1, 0, 0, 3][ago as usize % 7]),
            (SignInMetric::SignIn, sign_ins),
            (SignInMetric::Failure, if ago == 9 { 14 } else { wave % 5 }),
        ]
        .map(|(tally, count)| DayCount { day, tally, count })
    };
    Ok(history.add_counts((0..30).flat_map(counts).collect()).await?)
}
