use std::io::{Write, stdout};

use async_trait::async_trait;
use userme_domain::Channel;
use userme_ports::{CodeSender, Content, Message, SendError};

/// Prints each message on standard output. It is for the demo, since whoever sees it can sign in as anyone.
pub struct Terminal;

#[async_trait]
impl CodeSender for Terminal {
    fn reaches(&self, _: Channel) -> bool {
        true
    }

    async fn send(&self, Message { to, content, .. }: &Message) -> Result<(), SendError> {
        let line = match content {
            Content::Code { code, .. } => format!("The code for {to} is {code}"),
            Content::Invitation { link, .. } => format!("The invitation for {to} is {link}"),
            Content::Factors(event) => {
                format!("{to} is told of their second factors: {}", event.as_str())
            }
            _ => format!("{to} is told that the account's address has changed"),
        };
        writeln!(stdout(), "{line}").map_err(|error| SendError::Unreachable(error.to_string()))
    }
}
