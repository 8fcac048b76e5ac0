use std::sync::{Arc, Mutex};

use chrono::TimeDelta;
use userme_app::{
    History, LoginPolicy,
    authn::{Authenticated, Authenticator, Target},
};
use userme_ports::{
    MockSignInHistory, SignInRecord, StoreError,
    contract::samples::{sub, time},
};

use crate::{
    account::grants,
    clients, clock,
    rig::{Rig, context, signed_in},
};

fn history(store: MockSignInHistory, retention_seconds: i64) -> History {
    History::new(Arc::new(store), clock(), TimeDelta::seconds(retention_seconds))
}

async fn sign_in(history: &History) {
    let rig = Rig::with_ann();
    let authenticator =
        Authenticator::new(rig.find.clone(), clock(), LoginPolicy::new(clients()), history.clone())
            .issuing_tokens(rig.fakes.sessions(), grants());
    let ann = Authenticated::new(rig.stored("ann"), "badge");
    signed_in(authenticator.complete(ann, Target::Tokens, &context()).await);
}

fn record() -> SignInRecord {
    SignInRecord {
        sub: sub("ann"),
        at: time(0),
        method: "badge".into(),
        client_id: "env".into(),
        device_id: "laptop".into(),
        address: "127.0.0.1".into(),
        user_agent: String::new(),
    }
}

#[tokio::test]
async fn a_sign_in_stands_though_its_record_is_lost() {
    let mut store = MockSignInHistory::new();
    let down = StoreError::Unavailable("down".into());
    store.expect_record().withf(|given| *given == record()).once().return_const(Err(down));
    sign_in(&history(store, 60)).await;
}

#[tokio::test]
async fn counts_outlive_an_outage_and_are_added_once() {
    let stored = Arc::new(Mutex::new(Vec::new()));
    let mut store = MockSignInHistory::new();
    let mut outages = [StoreError::Unavailable("down".into())].into_iter();
    let added = stored.clone();
    store.expect_add_counts().returning(move |counts| {
        outages.next().map_or(Ok(()), Err)?;
        added.lock().unwrap().extend(counts);
        Ok(())
    });
    store.expect_counts().returning(move |_| Ok(stored.lock().unwrap().clone()));
    // With no retention, sign-ins are only counted.
    let history = history(store, 0);
    sign_in(&history).await;
    assert!(history.flush().await.is_err());
    sign_in(&history).await;
    history.flush().await.unwrap();
    let (yesterday, today) = (time(-86_400).date_naive(), time(0).date_naive());
    assert_eq!(history.by_day(2).await.unwrap(), [(yesterday, [0, 0, 0]), (today, [0, 2, 0])]);
}

#[tokio::test]
async fn a_cursor_goes_on_with_the_older_records() {
    let mut store = MockSignInHistory::new();
    store.expect_sign_ins().returning(|_, before, limit| {
        Ok((1..before.unwrap_or(4)).rev().take(limit).map(|number| (number, record())).collect())
    });
    let history = history(store, 60);
    let first = history.list(&sub("ann"), None, 2).await.unwrap();
    let last = history.list(&sub("ann"), first.next_cursor.as_deref(), 2).await.unwrap();
    assert_eq!(first.items, [(3, record()), (2, record())]);
    assert_eq!((last.items, last.next_cursor), (vec![(1, record())], None));
}

#[tokio::test]
async fn pruning_spares_what_is_within_the_retention() {
    let mut store = MockSignInHistory::new();
    store.expect_prune().withf(|cutoff| *cutoff == time(-60)).return_const(Ok(3));
    assert_eq!(history(store, 60).prune().await, Ok(3));
}
