use std::sync::Arc;

use async_trait::async_trait;
use userme_domain::Channel;
use userme_ports::{CodeSender, Message, SendError};

/// Several senders as one. The first that reaches a channel serves it.
pub struct Gateways(pub Vec<Arc<dyn CodeSender>>);

impl Gateways {
    fn on(&self, channel: Channel) -> Result<&dyn CodeSender, SendError> {
        let sender = self.0.iter().find(|sender| sender.reaches(channel));
        sender.map(|sender| &**sender).ok_or_else(|| unsupported(channel))
    }
}

#[async_trait]
impl CodeSender for Gateways {
    fn reaches(&self, channel: Channel) -> bool {
        self.on(channel).is_ok()
    }

    async fn send(&self, message: &Message) -> Result<(), SendError> {
        self.on(message.to.channel())?.send(message).await
    }

    async fn probe(&self, channel: Channel) -> Result<bool, SendError> {
        self.on(channel)?.probe(channel).await
    }
}

pub(super) fn unsupported(channel: Channel) -> SendError {
    SendError::Unreachable(format!("there is no way to send this by {}", channel.as_str()))
}
