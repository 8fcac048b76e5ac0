use super::samples::{audit, bare_user, sub, time};
use crate::{DayCount, SignInHistory, SignInMetric, SignInRecord, UserWriter};

/// `writer` writes to the same store, which is empty.
pub async fn sign_in_history(history: &dyn SignInHistory, writer: &dyn UserWriter) {
    let record = |id: &str, seconds| SignInRecord {
        sub: sub(id),
        at: time(seconds),
        method: "password".into(),
        client_id: "web".into(),
        device_id: "'\"".into(),
        address: "2001:db8::1".into(),
        user_agent: "浏览器".into(),
    };
    let [ann, bob] = ["ann", "bob"].map(bare_user);
    for user in [&ann, &bob] {
        writer.create(user, &audit(user, 0)).await.unwrap();
    }
    for (id, seconds) in [("ann", 1), ("bob", 2), ("ann", 3), ("ann", 4)] {
        history.record(&record(id, seconds)).await.unwrap();
    }
    let list = async |id, before, limit| -> (Vec<i64>, Vec<SignInRecord>) {
        history.sign_ins(&sub(id), before, limit).await.unwrap().into_iter().unzip()
    };
    let (numbers, newest) = list("ann", None, 2).await;
    assert_eq!(newest, [record("ann", 4), record("ann", 3)]);
    assert_eq!(list("ann", Some(numbers[1]), 9).await.1, [record("ann", 1)]);
    assert_eq!(history.prune(time(2)).await, Ok(1));
    writer.delete(&bob, &audit(&bob, 5)).await.unwrap();
    assert_eq!([list("ann", None, 9).await.1.len(), list("bob", None, 9).await.1.len()], [2, 0]);

    let count = |day, tally, count| DayCount { day, tally, count };
    history
        .add_counts(vec![count(7, SignInMetric::SignUp, 1), count(8, SignInMetric::Failure, 2)])
        .await
        .unwrap();
    history.add_counts(vec![count(8, SignInMetric::Failure, 3)]).await.unwrap();
    assert_eq!(history.counts(8).await, Ok(vec![count(8, SignInMetric::Failure, 5)]));
}
