use userme_ports::MockCodeSender;

use super::*;

struct Hangs;

#[async_trait]
impl CodeSender for Hangs {
    fn reaches(&self, _: Channel) -> bool {
        true
    }

    async fn send(&self, message: &Message) -> Result<(), SendError> {
        if message.to.channel() == Channel::Mail { std::future::pending().await } else { Ok(()) }
    }
}

#[tokio::test(start_paused = true)]
async fn a_gateway_that_hangs_holds_up_neither_callers_nor_the_other_channel() {
    let outbox = Outbox::new(Arc::new(Hangs), Handle::current());
    for to in ["a@b"; 1005].into_iter().chain(["13000000001"]) {
        let to = Address::parse(to, Default::default()).unwrap();
        let message = Message::new(to, Content::Changed(Channel::Mail), Default::default());
        outbox.send(&message).await.unwrap();
    }
    let count = |channel, outcome| outbox.counts()[&(channel, outcome, String::new())];
    tokio::time::sleep(Duration::from_secs(1)).await;
    assert_eq!((count("sms", "sent"), count("mail", "dropped")), (1, 5));
    outbox.drained().await;
    assert_eq!(count("mail", "dropped") + count("mail", "timeout"), 1005);
}

fn code(code: &str) -> Message {
    let content = Content::Code { code: code.into(), expires_in: 600 };
    Message::new(
        Address::phone("13000000001", Default::default()).unwrap(),
        content,
        Default::default(),
    )
}

/// A gateway that fails with `error` for `outage` seconds, and the codes that it took.
fn failing(error: SendError, outage: u64) -> (Outbox, Arc<Mutex<Vec<String>>>) {
    let taken = Arc::new(Mutex::new(Vec::new()));
    let kept = taken.clone();
    let back = Instant::now() + Duration::from_secs(outage);
    let mut sender = MockCodeSender::new();
    sender.expect_send().returning(move |message| {
        if Instant::now() < back {
            return Err(error.clone());
        }
        if let Content::Code { code, .. } = &message.content {
            kept.lock().push(code.clone());
        }
        Ok(())
    });
    (Outbox::new(Arc::new(sender), Handle::current()), taken)
}

fn busy() -> SendError {
    SendError::Temporary { code: "429".into(), reason: "busy".into() }
}

#[tokio::test(start_paused = true)]
async fn only_a_temporary_failure_is_retried_and_only_while_the_code_is_useful() {
    let refused = SendError::Refused { code: "500".into(), reason: "no".into() };
    for (error, outage, outcomes) in [
        (busy(), 200, vec!["deferred", "sent"]),
        (busy(), 400, vec!["deferred", "dropped"]),
        (refused, 1, vec!["refused"]),
        (SendError::Unreachable("it hung up".into()), 1, vec!["unreachable"]),
    ] {
        let (outbox, taken) = failing(error, outage);
        outbox.send(&code("111111")).await.unwrap();
        outbox.drained().await;
        assert_eq!(taken.lock().len(), usize::from(outcomes.contains(&"sent")));
        assert_eq!(Vec::from_iter(outbox.counts().into_keys().map(|series| series.1)), outcomes);
    }
}

#[tokio::test(start_paused = true)]
async fn a_code_that_a_newer_one_has_ended_is_not_retried() {
    let (outbox, taken) = failing(busy(), 100);
    outbox.send(&code("111111")).await.unwrap();
    sleep(Duration::from_secs(60)).await;
    outbox.send(&code("222222")).await.unwrap();
    outbox.drained().await;
    assert_eq!(*taken.lock(), ["222222"]);
    assert!(outbox.shared.newest_codes.lock().is_empty());
}
