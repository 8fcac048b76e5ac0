//! Requests signed as the Standard Webhooks specification says.

use std::sync::Arc;

use aws_lc_rs::hmac;
use base64::{Engine, prelude::BASE64_STANDARD};
use serde_json::{Value, json};
use url::Url;
use userme_domain::{Timestamp, format_time};
use userme_ports::{Clock, SendError};

use super::reply::{accepted, event_accepted};
use crate::http::{Http, Reply};

pub struct SignedEndpoint {
    url: Url,
    key: hmac::Key,
    clock: Arc<dyn Clock>,
    http: Http,
}

impl SignedEndpoint {
    /// It fails with what is wrong with the `secret`.
    pub fn new(url: Url, secret: &str, clock: Arc<dyn Clock>) -> Result<Self, &'static str> {
        let key = BASE64_STANDARD.decode(secret.strip_prefix("whsec_").unwrap_or(secret)).ok();
        let key = key.filter(|key| (24..=64).contains(&key.len())).ok_or(
            "must be whsec_ and 24 to 64 bytes in base64, as from: echo whsec_$(openssl rand -base64 32)",
        )?;
        Ok(Self { url, key: hmac::Key::new(hmac::HMAC_SHA256, &key), clock, http: Http::default() })
    }

    pub(crate) fn url(&self) -> &Url {
        &self.url
    }

    /// `at` is when it happened, if that was not just now. Only a 2xx succeeds.
    pub(crate) async fn post(
        &self,
        id: &str,
        kind: &str,
        at: Option<Timestamp>,
        data: Value,
    ) -> Result<(), SendError> {
        accepted(&self.url, &self.send(id, kind, at, data).await?)
    }

    /// A [`Self::post`] that passes on a refusal's `Retry-After`.
    pub(super) async fn post_event(
        &self,
        id: &str,
        kind: &str,
        at: Timestamp,
        data: Value,
    ) -> Result<(), SendError> {
        let reply = self.send(id, kind, Some(at), data).await?;
        event_accepted(&self.url, &reply, self.clock.now())
    }

    async fn send(
        &self,
        id: &str,
        kind: &str,
        at: Option<Timestamp>,
        data: Value,
    ) -> Result<Reply, SendError> {
        let now = self.clock.now();
        let body = json!({"type": kind, "timestamp": format_time(at.unwrap_or(now)), "data": data})
            .to_string();
        let reply = self.http.deliver(&self.url, |request| {
            request
                .header("content-type", "application/json")
                .header("webhook-id", id)
                .header("webhook-timestamp", now.timestamp())
                .header("webhook-signature", self.signature(id, now.timestamp(), &body))
                .body(body)
        });
        reply.await
    }

    fn signature(&self, id: &str, seconds: i64, body: &str) -> String {
        let tag = hmac::sign(&self.key, format!("{id}.{seconds}.{body}").as_bytes());
        format!("v1,{}", BASE64_STANDARD.encode(tag))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_signature_is_that_of_the_reference_libraries_vector() {
        let (url, secret) =
            ("http://localhost".parse().unwrap(), "whsec_MfKQ9r8GKYqrTwjUPD8ILPZIo2LaLaSw");
        let endpoint = SignedEndpoint::new(url, secret, Arc::new(crate::SystemClock)).unwrap();
        assert_eq!(
            endpoint.signature(
                "msg_p5jXN8AQM9LWM0D4loKWxJek",
                1614265330,
                r#"{"test": 2432232314}"#
            ),
            "v1,g0hM9SsE+OTPJTGt/tmIKtSyZlE3uFJELVlNIOLJ1OE="
        );
    }
}
