use userme_domain::{Authentication, Device, Password, PasswordHash, Timestamp, User};

use super::samples::{audit, bare_user, key, sub, time};
use crate::{
    Counter, Counters, NewSession, PasswordHasher, RefreshTokens, SessionStore, UserRepository,
    UserWriter, WriteError,
};

/// Signs `user` in at `time(seconds)` for 100 s. The refresh digest is the device's name.
async fn sign_in(
    store: &dyn SessionStore,
    user: &mut User,
    name: &str,
    seconds: i64,
) -> Result<Device, WriteError> {
    let (before, now) = (user.clone(), time(seconds));
    let session = user.start_session("web", Some(name), 2, now);
    user.authentications.push((session.id.clone(), authentication(now)));
    let device = Device {
        session,
        user_agent: "agent".into(),
        first_seen: now,
        last_seen: now,
        expires_at: time(seconds + 100),
    };
    let new =
        NewSession { device: device.clone(), refresh_digest: name.into(), salt: "salt".into() };
    store.start(&before, user, &new).await.map(|()| device)
}

/// All three are views of one store.
pub async fn session_store(
    store: &dyn SessionStore,
    writer: &dyn UserWriter,
    users: &dyn UserRepository,
) {
    let stored = async || User::clone(&users.find(&key("ann")).await.unwrap().unwrap());
    let mut user = bare_user("ann");
    writer.create(&user, &audit(&user, 0)).await.unwrap();
    sign_in(store, &mut user, "evicted", 0).await.unwrap();
    let (mut old, new) = (
        sign_in(store, &mut user, "old", 1).await.unwrap(),
        sign_in(store, &mut user, "new", 2).await.unwrap(),
    );
    assert_eq!(sign_in(store, &mut bare_user("ann"), "late", 3).await, Err(WriteError::Stale));
    assert_eq!(stored().await, user);

    for seconds in [50, 40] {
        store.touch(vec![old.session.id.clone(), "gone".into()], time(seconds)).await.unwrap();
    }
    old.last_seen = time(50);
    assert_eq!(store.devices(&sub("ann")).await.unwrap(), [old, new.clone()]);
    assert!(store.prune(time(101)).await.unwrap() > 0);
    assert_eq!(stored().await.sessions, [new.session]);

    for keep in [true, false] {
        let (before, mut after) = (stored().await, stored().await);
        after.sign_out(time(60), |_| keep);
        writer.update(&before, &after, &audit(&after, 60)).await.unwrap();
        assert_eq!(
            (stored().await, store.devices(&sub("ann")).await.unwrap().len()),
            (after, usize::from(keep))
        );
    }
}

/// For a store that keeps how its sessions were authenticated. All three are views of it.
pub async fn session_authentication(
    store: &dyn SessionStore,
    writer: &dyn UserWriter,
    users: &dyn UserRepository,
) {
    let mut user = bare_user("ann");
    writer.create(&user, &audit(&user, 0)).await.unwrap();
    let id = sign_in(store, &mut user, "phone", 5).await.unwrap().session.id;
    let stored = users.find(&key("ann")).await.unwrap().unwrap();
    assert_eq!(stored.authentication_of(&id), Some(&authentication(time(5))));
}

fn authentication(at: Timestamp) -> Authentication {
    let mut authentication = Authentication::new("password", at);
    authentication.second_factor = Some("totp".into());
    authentication
}

/// All three are views of one store.
pub async fn refresh_tokens(
    tokens: &dyn RefreshTokens,
    store: &dyn SessionStore,
    writer: &dyn UserWriter,
) {
    let mut user = bare_user("ann");
    writer.create(&user, &audit(&user, 0)).await.unwrap();
    let device = sign_in(store, &mut user, "first", 0).await.unwrap();
    let first = tokens.look_up("first").await.unwrap().unwrap();
    assert_eq!(
        (&first.sub, &first.session_id, first.salt.as_str()),
        (&sub("ann"), &device.session.id, "salt")
    );
    assert_eq!((first.expires_at, first.replaced_at), (time(100), None));

    assert_eq!(tokens.rotate("first", "second", time(10), time(200)).await, Ok(true));
    assert_eq!(tokens.rotate("first", "rival", time(11), time(300)).await, Ok(false));
    assert_eq!(tokens.look_up("first").await.unwrap().unwrap().replaced_at, Some(time(10)));
    store.prune(time(150)).await.unwrap();
    assert_eq!(
        (tokens.look_up("first").await, tokens.look_up("rival").await),
        (Ok(None), Ok(None))
    );
    assert_eq!(tokens.look_up("second").await.unwrap().unwrap().expires_at, time(200));

    writer.delete(&user, &audit(&user, 160)).await.unwrap();
    assert_eq!(
        (
            tokens.look_up("second").await,
            tokens.rotate("second", "third", time(170), time(300)).await
        ),
        (Ok(None), Ok(false))
    );
}

/// `counters` starts empty.
pub async fn counters(counters: &dyn Counters) {
    let keys = |names: &[&str]| -> Vec<String> { names.iter().map(ToString::to_string).collect() };
    let counter = |count, seconds| Some(Counter { count, expires_at: time(seconds) });
    counters.add(keys(&["a", "b"]), time(0), time(10)).await.unwrap();
    counters.add(keys(&["b"]), time(5), time(15)).await.unwrap();
    assert_eq!(
        counters.read(keys(&["b", "none", "a"]), time(9)).await.unwrap(),
        [counter(2, 10), None, counter(1, 10)]
    );
    assert_eq!(counters.read(keys(&["a"]), time(10)).await.unwrap(), [None]);
    counters.add(keys(&["b"]), time(10), time(20)).await.unwrap();
    counters.reset(vec![("a".into(), time(30)), ("c".into(), time(15))]).await.unwrap();
    assert_eq!(
        counters.read(keys(&["a", "b", "c"]), time(11)).await.unwrap(),
        [counter(0, 30), counter(1, 20), counter(0, 15)]
    );
    assert_eq!(counters.prune(time(20)).await, Ok(2));
}

/// `hasher` makes two hashes and checks four passwords.
pub async fn password_hasher(hasher: &dyn PasswordHasher) {
    let [right, wrong] =
        ["正确 horse", "正确 horse "].map(|text| Password::offered(text.into()).unwrap());
    let hash = hasher.hash(&right).await.unwrap();
    assert!(
        hash.is_current() && hash != hasher.hash(&right).await.unwrap(),
        "each has its own salt"
    );
    assert_eq!(hasher.verify(&right, Some(hash.clone())).await, Ok(true));
    assert_eq!(hasher.verify(&wrong, Some(hash)).await, Ok(false));
    for hash in [None, Some(PasswordHash::from_stored(right.reveal().into()))] {
        assert_eq!(hasher.verify(&right, hash).await, Ok(false));
    }
}
