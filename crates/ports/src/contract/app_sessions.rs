use userme_domain::{Device, Status, User};

use super::samples::{audit, bare_user, key, time};
use crate::{LOGOUT_RECEIVER, NewSession, SESSION_ENDED, Storage};

const BROWSER: &str = "userme:browser";

/// `storage` is empty, and has `app_sessions` and `events`.
pub async fn app_sessions(storage: &Storage) {
    let apps = storage.app_sessions.as_ref().unwrap();
    let events = storage.events.as_ref().unwrap();
    let receiver = format!("{LOGOUT_RECEIVER}wiki");
    for name in [&receiver, "webhook"] {
        events.subscribe(name, time(99)).await.unwrap();
    }
    // A store may date these events by its own clock.
    let far_future = time(3_000_000_000);
    let ended = async || {
        let mut ids = Vec::new();
        for event in events.due(&receiver, far_future, 9).await.unwrap() {
            assert_eq!((event.kind.as_str(), event.sub.as_str()), (SESSION_ENDED, "ann"));
            events.settle(event.id).await.unwrap();
            ids.extend(event.fields);
        }
        ids.sort();
        ids
    };
    let ann = bare_user("ann");
    storage.writer.create(&ann, &audit(&ann, 0)).await.unwrap();

    let browser = start(storage, BROWSER, "laptop", None).await;
    let laptop = start(storage, "wiki", "laptop", Some("openid email")).await;
    start(storage, BROWSER, "phone", None).await;
    let phone = start(storage, "wiki", "phone", Some("openid")).await;
    let by_password = start(storage, "wiki", "script", None).await;
    assert_eq!(apps.scope_of(&laptop).await, Ok(Some("openid email".into())));
    assert_eq!([apps.scope_of(&browser).await, apps.scope_of("none").await], [Ok(None), Ok(None)]);

    let browser = start(storage, BROWSER, "laptop", None).await;
    edit(storage, |user| user.sign_out(time(50), |session| session.id != by_password)).await;
    assert_eq!(ended().await, [""; 0], "a new sign-in, and a sign-out of others, end none");

    edit(storage, |user| user.sessions.retain(|session| session.id != browser)).await;
    assert_eq!(ended().await, [laptop.as_str()], "it ends with its browser session");
    assert!(!stored(storage).await.has_session(&laptop));

    let mut both = [phone, start(storage, "wiki", "phone", Some("openid")).await];
    both.sort();
    edit(storage, |user| user.set_status(Status::Blocked)).await;
    assert_eq!(ended().await, both, "a block ends all, and neither event waits for the other");

    edit(storage, |user| user.set_status(Status::Active)).await;
    start(storage, BROWSER, "phone", None).await;
    let last = start(storage, "wiki", "phone", Some("openid")).await;
    storage.writer.delete(&stored(storage).await, &audit(&ann, 60)).await.unwrap();
    assert_eq!(ended().await, [last]);
    while let Some(event) = events.due("webhook", far_future, 1).await.unwrap().pop() {
        assert_ne!(event.kind, SESSION_ENDED);
        events.settle(event.id).await.unwrap();
    }
}

async fn stored(storage: &Storage) -> User {
    User::clone(&storage.users.find(&key("ann")).await.unwrap().unwrap())
}

async fn edit(storage: &Storage, change: impl FnOnce(&mut User)) {
    let before = stored(storage).await;
    let mut after = before.clone();
    change(&mut after);
    storage.writer.update(&before, &after, &audit(&after, 55)).await.unwrap();
}

/// Starts an app session if there is a scope. Any other takes the place of its device's earlier one.
async fn start(storage: &Storage, client: &str, device: &str, scope: Option<&str>) -> String {
    let before = stored(storage).await;
    let mut after = before.clone();
    let mut session = after.start_session(client, scope.is_none().then_some(device), 9, time(1));
    session.device_id = device.into();
    *after.sessions.last_mut().unwrap() = session.clone();
    let id = session.id.clone();
    let device = Device {
        session,
        user_agent: String::new(),
        first_seen: time(1),
        last_seen: time(1),
        expires_at: time(99),
    };
    let new = NewSession { device, refresh_digest: id.clone(), salt: "salt".into() };
    match scope {
        Some(scope) => {
            let apps = storage.app_sessions.as_ref().unwrap();
            apps.start_app_session(&before, &after, &new, scope).await.unwrap();
        }
        None => storage.sessions.start(&before, &after, &new).await.unwrap(),
    }
    id
}
