use aws_lc_rs::signature::{Ed25519KeyPair, KeyPair};
use base64::{Engine, prelude::BASE64_URL_SAFE_NO_PAD as BASE64};
use parking_lot::Mutex;
use serde_json::json;
use tokio::time::{advance, sleep};

use super::*;

/// What the key server publishes (`None` while it is down), and how often it was asked.
#[derive(Clone, Default)]
struct Server(Arc<Mutex<(Option<Vec<Value>>, u32)>>);

#[async_trait]
impl KeySource for Server {
    async fn fetch(&self) -> Result<Vec<Value>, String> {
        let mut state = self.0.lock();
        state.1 += 1;
        state.0.clone().ok_or("down".into())
    }
}

struct Signer(&'static str, Ed25519KeyPair);

impl Signer {
    fn new(kid: &'static str) -> Self {
        Self(kid, Ed25519KeyPair::generate().unwrap())
    }

    fn publish(&self, server: &Server) {
        let x = BASE64.encode(self.1.public_key());
        server.0.lock().0 =
            Some(vec![json!({"kty": "OKP", "crv": "Ed25519", "kid": self.0, "x": x})]);
    }

    async fn check(&self, ring: &KeyRing) -> Result<u64, VerifyError> {
        let signed =
            format!("{}.e30", BASE64.encode(json!({"alg": "EdDSA", "kid": self.0}).to_string()));
        let token = format!("{signed}.{}", BASE64.encode(self.1.sign(signed.as_bytes())));
        ring.check(&Jwt::parse(&token).unwrap()).await
    }
}

async fn ring_that_knows(signer: &Signer) -> (Server, KeyRing) {
    let server = Server::default();
    let [timeout, min_interval, refresh, max_age] = [2, 1, 300, 3600].map(Duration::from_secs);
    let ring = KeyRing::new(
        "issuer".into(),
        Box::new(server.clone()),
        Timing { timeout, min_interval, refresh, max_age },
    );
    signer.publish(&server);
    assert_eq!(signer.check(&ring).await, Ok(1));
    (server, ring)
}

#[tokio::test(start_paused = true)]
async fn a_key_published_a_moment_ago_is_accepted() {
    let (server, ring) = ring_that_knows(&Signer::new("old")).await;
    let new = Signer::new("new");
    new.publish(&server);
    assert_eq!(new.check(&ring).await, Ok(2));
}

#[tokio::test(start_paused = true)]
async fn junk_kids_cause_one_fetch_a_second_and_delay_no_one_else() {
    let good = Signer::new("good");
    let (server, ring) = ring_that_knows(&good).await;
    let (ring, started) = (Arc::new(ring), Instant::now());
    let mut junk = tokio::task::JoinSet::new();
    for _ in 0..50 {
        let shared = ring.clone();
        junk.spawn(async move { Signer::new("junk").check(&shared).await });
        sleep(Duration::from_millis(100)).await;
        let asked = Instant::now();
        assert_eq!((good.check(&ring).await, asked.elapsed()), (Ok(1), Duration::ZERO));
    }
    for outcome in junk.join_all().await {
        assert!(matches!(outcome, Err(VerifyError::Refused(Refusal::UnknownKey { .. }))));
    }
    assert!(u64::from(server.0.lock().1) <= started.elapsed().as_secs() + 1);
}

#[tokio::test(start_paused = true)]
async fn a_new_key_under_the_same_kid_is_accepted_within_five_seconds() {
    let (server, ring) = ring_that_knows(&Signer::new("same")).await;
    let new = Signer::new("same");
    new.publish(&server);
    advance(Duration::from_secs(4)).await;
    assert_eq!(new.check(&ring).await, Ok(2));
}

#[tokio::test(start_paused = true)]
async fn a_withdrawn_key_stops_within_the_refresh_time() {
    let old = Signer::new("old");
    let (server, ring) = ring_that_knows(&old).await;
    Signer::new("new").publish(&server);
    advance(Duration::from_secs(300)).await;
    assert!(ring.current().is_none());
    assert!(matches!(old.check(&ring).await, Err(VerifyError::Refused(_))));
}

#[tokio::test(start_paused = true)]
async fn the_last_good_keys_serve_for_a_bounded_time() {
    let signer = Signer::new("key");
    let (server, ring) = ring_that_knows(&signer).await;
    server.0.lock().0 = None;
    advance(Duration::from_secs(3000)).await;
    assert_eq!(signer.check(&ring).await, Ok(1));
    assert_eq!(Signer::new("key").check(&ring).await, Err(Refusal::BadSignature.into()));
    assert!(matches!(
        Signer::new("perhaps new").check(&ring).await,
        Err(VerifyError::Unavailable(_))
    ));
    advance(Duration::from_secs(600)).await;
    assert!(matches!(signer.check(&ring).await, Err(VerifyError::Unavailable(_))));
    signer.publish(&server);
    assert_eq!(signer.check(&ring).await, Ok(1));
}
