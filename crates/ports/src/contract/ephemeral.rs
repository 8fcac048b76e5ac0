use super::samples::time;
use crate::EphemeralStore;

/// `store` is empty.
pub async fn ephemeral_store(store: &dyn EphemeralStore) {
    let put = async |key: &str, value: &str, until| {
        store.put(vec![(key.into(), value.into())], time(until)).await.unwrap()
    };
    let get = async |key, now| store.get(key, time(now)).await.unwrap();
    let lend = async |key| store.lend(key, 2, time(0)).await.unwrap();

    put("a", "first", 10).await;
    put("a", "二\n'", 10).await;
    assert_eq!([get("a", 9).await, get("a", 10).await], [Some("二\n'".into()), None]);
    assert_eq!((get("A", 0).await, lend("A").await), (None, None));

    put("b", "lent", 10).await;
    assert_eq!([lend("b").await, lend("b").await], [Some("lent".into()), Some("lent".into())]);
    assert_eq!((lend("b").await, get("b", 0).await), (None, Some("lent".into())));
    put("b", "anew", 10).await;
    assert_eq!(store.lend("b", 2, time(10)).await, Ok(None), "it has expired");
    assert_eq!(lend("b").await, Some("anew".into()));

    let take = async |now| store.take("b", time(now)).await.unwrap();
    assert_eq!([take(10).await, take(0).await, take(0).await], [false, true, false]);

    let claim =
        async |value, now| store.claim("c", value, time(now), time(now + 20)).await.unwrap();
    assert_eq!([claim("won", 0).await, claim("lost", 19).await], [true, false]);
    assert_eq!(get("c", 0).await, Some("won".into()));
    assert!(claim("later", 20).await);

    assert_eq!(store.prune(time(10)).await, Ok(1));
    assert_eq!([get("a", 0).await, get("c", 21).await], [None, Some("later".into())]);
}
