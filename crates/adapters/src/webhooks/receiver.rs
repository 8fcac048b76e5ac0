use async_trait::async_trait;
use serde_json::json;
use userme_domain::{format_time, hex_digest};
use userme_ports::{Event, EventReceiver, SendError};

use super::signing::SignedEndpoint;

pub struct HttpReceiver(pub SignedEndpoint);

#[async_trait]
impl EventReceiver for HttpReceiver {
    async fn deliver(
        &self,
        Event { id, kind, sub, fields, at, .. }: &Event,
    ) -> Result<(), SendError> {
        // The number alone could come again after a restore.
        let digest = hex_digest(&[&id.to_string(), sub.as_str(), &format_time(*at)]);
        let data = json!({"sub": sub.as_str(), "fields": fields});
        self.0.post_event(&format!("msg_{}", &digest[..32]), kind, *at, data).await
    }
}
