//! OpenID Connect Back-Channel Logout 1.0.

use std::sync::Arc;

use async_trait::async_trait;
use chrono::TimeDelta;
use serde_json::json;
use url::{Url, form_urlencoded};
use userme_domain::random_text;
use userme_ports::{Clock, Event, EventReceiver, JwtSigner, SendError};

use super::reply::event_accepted;
use crate::http::Http;

const TOKEN_SECONDS: i64 = 120;

/// Tells one client that a session of its own has ended.
pub struct LogoutReceiver {
    url: Url,
    issuer: String,
    client_id: String,
    signer: Arc<dyn JwtSigner>,
    clock: Arc<dyn Clock>,
    http: Http,
}

impl LogoutReceiver {
    /// How long a logout is tried again.
    pub const RETENTION: TimeDelta = TimeDelta::days(3);

    pub fn new(
        url: Url,
        issuer: String,
        client_id: String,
        signer: Arc<dyn JwtSigner>,
        clock: Arc<dyn Clock>,
    ) -> Self {
        Self { url, issuer, client_id, signer, clock, http: Http::default() }
    }

    /// Each attempt has a token of its own, since clients refuse an old one and a `jti` that they have seen.
    async fn logout_token(&self, event: &Event) -> Result<String, SendError> {
        let now = self.clock.now().timestamp();
        let claims = json!({
            "iss": self.issuer,
            "aud": self.client_id,
            "sub": event.sub.as_str(),
            "sid": event.fields.first(),
            "iat": now,
            "exp": now + TOKEN_SECONDS,
            "jti": random_text::<16>(),
            "events": {"http://schemas.openid.net/event/backchannel-logout": {}},
        });
        let token = self.signer.sign_jwt("logout+jwt", &claims.to_string()).await;
        token.map_err(|cause| SendError::Unreachable(cause.to_string()))
    }
}

#[async_trait]
impl EventReceiver for LogoutReceiver {
    async fn deliver(&self, event: &Event) -> Result<(), SendError> {
        let token = self.logout_token(event).await?;
        let body = form_urlencoded::Serializer::new(String::new())
            .append_pair("logout_token", &token)
            .finish();
        let reply = self.http.deliver(&self.url, |request| {
            request.header("content-type", "application/x-www-form-urlencoded").body(body)
        });
        event_accepted(&self.url, &reply.await?, self.clock.now())
    }
}
