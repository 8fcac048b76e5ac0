use super::samples::{audit, bare_user, sub, time};
use crate::{MAX_SIGN_IN_EVENTS, SignInEvent, SignInEventKind, SignInEventStore, UserWriter};

/// `writer` writes to the same store, which is empty.
pub async fn sign_in_event_store(store: &dyn SignInEventStore, writer: &dyn UserWriter) {
    let [ann, bob] = ["ann", "bob"].map(bare_user);
    for user in [&ann, &bob] {
        writer.create(user, &audit(user, 0)).await.unwrap();
    }
    let event = |id, seconds, kind| {
        let mut event = SignInEvent::new(sub(id), time(seconds), kind, "email");
        (event.detail, event.address, event.device_id) = ("原因".into(), "::1".into(), "'".into());
        event
    };
    let of = async |id| store.events_of(vec![sub(id)]).await.unwrap();
    let mut each: Vec<_> = SignInEventKind::ALL.iter().map(|kind| event("bob", 9, *kind)).collect();
    let sent = event("ann", 1, SignInEventKind::Sent);
    let nobodys = event("nobody", 1, SignInEventKind::Sent);
    store.add_events([each.clone(), vec![nobodys, sent.clone()]].concat()).await.unwrap();
    each.reverse();
    assert_eq!([of("bob").await, of("nobody").await], [each, Vec::new()]);

    let flood = (2..100).map(|seconds| event("ann", seconds, SignInEventKind::WrongPassword));
    store.add_events(flood.collect()).await.unwrap();
    let kept = of("ann").await;
    assert_eq!(
        (kept.len(), kept[0].at, kept.last()),
        (MAX_SIGN_IN_EVENTS + 1, time(99), Some(&sent))
    );

    writer.delete(&bob, &audit(&bob, 5)).await.unwrap();
    assert_eq!(store.prune_events(time(99)).await, Ok(MAX_SIGN_IN_EVENTS));
    assert_eq!(store.events_of(vec![sub("ann"), sub("bob")]).await.unwrap(), kept[..1]);
}
