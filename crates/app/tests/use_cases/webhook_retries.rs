//! When a failed event is tried again, and what waits for it. Time is paused, so it is exact.

use std::{sync::Arc, time::Duration};

use chrono::TimeDelta;
use parking_lot::Mutex;
use tokio::time::{Instant, timeout};
use userme_app::Webhook;
use userme_ports::{
    Event, MockClock, MockEventQueue, MockEventReceiver, SendError,
    contract::samples::{sub, time},
};

/// Runs a webhook for an hour, with one event for each user, made at the second given.
/// Returns each delivery's user and second.
async fn deliveries(
    users: &[(String, i64)],
    answer: impl Fn(&str, i64) -> Result<(), SendError> + Send + 'static,
) -> Vec<(String, i64)> {
    let began = Instant::now();
    let event = |(id, (user, second)): (i64, &(String, i64))| {
        let at = time(*second);
        (
            at,
            Event {
                id,
                kind: "user.created".into(),
                sub: sub(user),
                fields: Vec::new(),
                at,
                failures: 0,
            },
        )
    };
    let waiting = Arc::new(Mutex::new((0..).zip(users).map(event).collect::<Vec<_>>()));
    let mut queue = MockEventQueue::new();
    queue.expect_take_turn().return_const(Ok(true));
    let events = waiting.clone();
    queue.expect_due().returning(move |_, now, _| {
        Ok(events
            .lock()
            .iter()
            .filter(|(due, _)| *due <= now)
            .map(|(_, event)| event.clone())
            .collect())
    });
    let events = waiting.clone();
    queue.expect_settle().returning(move |id| {
        events.lock().retain(|(_, event)| event.id != id);
        Ok(())
    });
    queue.expect_put_off().returning(move |id, until, _| {
        let mut events = waiting.lock();
        let (due, event) = events.iter_mut().find(|(_, event)| event.id == id).unwrap();
        *due = until;
        event.failures += 1;
        Ok(())
    });

    let log = Arc::new(Mutex::new(Vec::new()));
    let mut receiver = MockEventReceiver::new();
    let heard = log.clone();
    receiver.expect_deliver().returning(move |event| {
        let second = began.elapsed().as_secs().cast_signed();
        heard.lock().push((event.sub.to_string(), second));
        answer(event.sub.as_str(), second)
    });
    let mut clock = MockClock::new();
    clock.expect_now().returning(move || time(0) + began.elapsed());
    let webhook = Webhook::new(
        "a".into(),
        Arc::new(receiver),
        Arc::new(queue),
        Arc::new(clock),
        TimeDelta::days(1),
    );
    timeout(Duration::from_secs(3600), webhook.run()).await.unwrap_err();
    log.lock().clone()
}

fn seconds_of(user: &str, deliveries: &[(String, i64)]) -> Vec<i64> {
    deliveries.iter().filter(|(name, _)| name == user).map(|(_, second)| *second).collect()
}

fn ten_bad_users() -> Vec<(String, i64)> {
    (0..10).map(|n| (format!("bad{n}"), 0)).collect()
}

fn refusal(status: u16) -> SendError {
    SendError::Refused { code: status.to_string(), reason: String::new() }
}

#[tokio::test(start_paused = true)]
async fn events_that_keep_failing_hold_up_no_other_user() {
    let reset = SendError::Unreachable("connection reset".into());
    for failure in [400, 404, 422, 429, 500, 502].map(refusal).into_iter().chain([reset]) {
        let others = [("at-once".to_owned(), 0), ("soon".to_owned(), 20), ("late".to_owned(), 900)];
        let users = [ten_bad_users(), others.to_vec()].concat();
        let error = failure.clone();
        let answer =
            move |user: &str, _| if user.starts_with("bad") { Err(error.clone()) } else { Ok(()) };
        let deliveries = deliveries(&users, answer).await;
        for (user, made) in others {
            let sent = seconds_of(&user, &deliveries);
            assert!(
                matches!(sent[..], [second] if second <= made + 1),
                "{failure}: {user} at {sent:?}"
            );
        }
        assert!(seconds_of("bad0", &deliveries).len() > 3, "{failure}");
    }
}

#[tokio::test(start_paused = true)]
async fn a_receiver_that_is_down_gets_a_request_a_second_at_most_and_then_everything() {
    let users: Vec<_> = (0..90).map(|n| (format!("user{n}"), 0)).collect();
    let answer = |_: &str, second| if second < 600 { Err(refusal(503)) } else { Ok(()) };
    let deliveries = deliveries(&users, answer).await;
    let during = |seconds: std::ops::Range<i64>| {
        deliveries.iter().filter(|(_, second)| seconds.contains(second)).count()
    };
    assert!(during(0..30) <= 33 && during(100..600) <= 11, "{deliveries:?}");
    assert_eq!(during(600..662), 90);
}

#[tokio::test(start_paused = true)]
async fn retry_after_is_honoured_up_to_ten_minutes() {
    // The status, the wait asked for, and when the refused event and the next user's are sent.
    for (status, asked, retried, other) in [
        (429, 120, 120, 120),
        (503, 120, 120, 120),
        (503, u64::MAX, 600, 600),
        (400, 120, 120, 5),
        (500, 120, 120, 5),
    ] {
        let wait = Duration::from_secs(asked);
        let answer = move |_: &str, second| match second {
            0 => {
                Err(SendError::RetryAfter { code: status.to_string(), reason: String::new(), wait })
            }
            _ => Ok(()),
        };
        let deliveries = deliveries(&[("ann".into(), 0), ("bob".into(), 5)], answer).await;
        assert_eq!(seconds_of("ann", &deliveries), [0, retried], "{status}");
        assert_eq!(seconds_of("bob", &deliveries), [other], "{status}");
    }
}
