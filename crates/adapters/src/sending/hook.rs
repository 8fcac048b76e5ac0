use std::sync::Arc;

use async_trait::async_trait;
use serde::Deserialize;
use serde_json::json;
use userme_domain::{Address, Channel, Invalid, random_text};
use userme_ports::{Clock, CodeSender, Content, Message, SendError};

use super::{gateways::unsupported, settings::GatewaySettings};
use crate::{
    http::check_listening,
    kinds::{required, web_url},
    webhooks::SignedEndpoint,
};

#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Settings {
    url: String,
    secret: String,
}

impl GatewaySettings for Settings {
    fn sender(&self, clock: Arc<dyn Clock>) -> Result<Arc<dyn CodeSender>, Invalid> {
        let url = web_url("url", required("url", &self.url)?)?;
        let endpoint = SignedEndpoint::new(url, required("secret", &self.secret)?, clock);
        Ok(Arc::new(SmsHook(endpoint.map_err(|reason| Invalid::new("secret", reason))?)))
    }

    fn secret(&self) -> &str {
        &self.secret
    }
}

/// Hands each SMS to the operator's own endpoint, which can use any gateway.
pub struct SmsHook(pub SignedEndpoint);

#[async_trait]
impl CodeSender for SmsHook {
    fn reaches(&self, channel: Channel) -> bool {
        channel == Channel::Sms
    }

    async fn send(&self, Message { to, content, .. }: &Message) -> Result<(), SendError> {
        let number = to.to_string();
        let (kind, data) = match (to, content) {
            (Address::Phone(_), Content::Code { code, expires_in }) => (
                "code.requested",
                json!({"phone_number": number, "code": code, "expires_in": expires_in}),
            ),
            (Address::Phone(_), Content::Changed(_)) => {
                ("phone.changed", json!({"phone_number": number}))
            }
            (Address::Phone(_), Content::Factors(event)) => {
                ("factors.changed", json!({"phone_number": number, "event": event.as_str()}))
            }
            _ => return Err(unsupported(to.channel())),
        };
        self.0.post(&format!("msg_{}", random_text::<18>()), kind, None, data).await.map_err(
            |error| match error {
                // After any other status the endpoint may have sent the SMS.
                SendError::Refused { code, reason } if code == "429" || code == "503" => {
                    SendError::Temporary { code, reason }
                }
                error => error,
            },
        )
    }

    async fn probe(&self, _: Channel) -> Result<bool, SendError> {
        check_listening(self.0.url()).await.map_err(SendError::Unreachable)?;
        Ok(false)
    }
}
