use std::path::PathBuf;

use async_trait::async_trait;
use lettre::message::{Mailbox, MultiPart};
use percent_encoding::percent_decode_str;
use url::{Host, Url};
use userme_domain::{Address, Channel, Email, Invalid, random_text};
use userme_ports::{CodeSender, Message, SendError};

use super::{
    gateways::unsupported,
    smtp_session::{Credentials, Server, Tls, TlsClient},
    templates::Templates,
};
use crate::http::is_loopback;

/// It has no `Debug`, to keep the password out of logs.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct MailOptions {
    pub smtp_url: String,
    /// In the place of one in the URL.
    pub password: Option<String>,
    pub from: String,
    pub templates: Option<PathBuf>,
}

#[derive(Debug, PartialEq)]
enum TlsMode {
    Implicit,
    StartTls,
    None,
}

pub struct SmtpSender {
    server: Server,
    from: Mailbox,
    templates: Templates,
}

impl SmtpSender {
    /// Opens no connection. An error names its setting.
    pub fn new(options: &MailOptions) -> Result<Self, Invalid> {
        let bad_from = || Invalid::new("mail.from", "must read like App <no-reply@app.example>");
        let mut from: Mailbox = options.from.parse().map_err(|_| bad_from())?;
        let app = from.name.clone().unwrap_or_else(|| from.email.domain().to_owned());
        let written = Email::from_stored(from.email.to_string());
        from.email = written.with_ascii_domain().parse().map_err(|_| bad_from())?;
        let server = server(options, from.email.domain())?;
        let templates = Templates::load(options.templates.as_deref(), app)
            .map_err(|reason| Invalid::new("mail.templates", reason))?;
        Ok(Self { server, from, templates })
    }

    fn compose(&self, message: &Message, to: &str) -> Result<String, String> {
        let shown_address = message.to.to_string();
        let text = self.templates.render(&message.content, message.language, &shown_address)?;
        let recipient = to.parse().map_err(|_| "SMTP cannot carry the address")?;
        let mail = lettre::Message::builder()
            .from(self.from.clone())
            .to(Mailbox::new(None, recipient))
            .subject(text.subject)
            .message_id(Some(format!("<{}@{}>", random_text::<18>(), self.from.email.domain())))
            .multipart(MultiPart::alternative_plain_html(text.text, text.html))
            .map_err(|error| error.to_string())?;
        String::from_utf8(mail.formatted()).map_err(|error| error.to_string())
    }
}

#[async_trait]
impl CodeSender for SmtpSender {
    fn reaches(&self, channel: Channel) -> bool {
        channel == Channel::Mail
    }

    async fn send(&self, message: &Message) -> Result<(), SendError> {
        let Address::Email(to) = &message.to else { return Err(unsupported(message.to.channel())) };
        let to = to.with_ascii_domain();
        let from: &str = self.from.email.as_ref();
        let unwritten = |reason| SendError::Refused { code: "not_written".into(), reason };
        let mail = self.compose(message, &to).map_err(unwritten)?;
        let mut session = self.server.connect().await?;
        let transaction = async {
            session.sender(from, !(from.is_ascii() && to.is_ascii())).await?;
            session.recipient(&to).await?;
            session.data(&mail).await
        };
        let outcome = transaction.await;
        session.quit().await;
        outcome
    }

    /// Begins a mail to `mail.from` itself, since Postfix judges the sender only once it has a recipient.
    async fn probe(&self, _: Channel) -> Result<bool, SendError> {
        let from: &str = self.from.email.as_ref();
        let mut session = self.server.connect().await?;
        session.sender(from, !from.is_ascii()).await?;
        let outcome = session.recipient(from).await;
        session.quit().await;
        match outcome {
            Err(SendError::Refused { code, reason }) if blames_the_sender(&code, &reason) => {
                let reason = format!("no mail from mail.from is taken: {reason}");
                Err(SendError::Refused { code, reason })
            }
            _ => Ok(true),
        }
    }
}

/// Whether a refusal of RCPT is about the sender or relaying, and not a missing mailbox, which a
/// no-reply address may well be. The numbers are RFC 3463's enhanced status codes.
fn blames_the_sender(code: &str, reason: &str) -> bool {
    let reason = reason.to_lowercase();
    let marks = [" 5.7.", " 5.1.7", " 5.1.8", " sender", " relay"];
    !reason.contains(" 5.1.1") && (code == "530" || marks.iter().any(|mark| reason.contains(mark)))
}

fn server(options: &MailOptions, hello: &str) -> Result<Server, Invalid> {
    let bad_url = |reason: &str| Invalid::new("mail.smtp_url", reason);
    let malformed = || bad_url("must read like smtps://user@mail.example");
    let url = Url::parse(&options.smtp_url).map_err(|_| malformed())?;
    // Under a scheme such as `smtp`, the URL parser does not put the host in Punycode.
    let host = url.host_str().and_then(|host| Host::parse(host).ok()).ok_or_else(malformed)?;
    let host = host.to_string().trim_matches(['[', ']']).to_owned();
    let tls_client = || {
        TlsClient::new(&host)
            .map_err(|error| bad_url(&format!("cannot be reached by TLS: {error}")))
    };
    let (tls, default_port) = match tls_mode(&url).map_err(bad_url)? {
        TlsMode::Implicit => (Tls::Implicit(tls_client()?), 465),
        TlsMode::StartTls => (Tls::Explicit(tls_client()?), 587),
        TlsMode::None => (Tls::None, 25),
    };
    let decoded = |text: &str| percent_decode_str(text).decode_utf8_lossy().into_owned();
    let password = options.password.clone().or(url.password().map(decoded));
    let credentials = match (url.username(), password) {
        ("", None) => None,
        ("", Some(_)) => return Err(bad_url("names no user for the password")),
        (_, None) => return Err(Invalid::new("mail.password", "is needed for the URL's user")),
        (user, Some(password)) => Some(Credentials { user: decoded(user), password }),
    };
    let port = url.port().unwrap_or(default_port);
    Ok(Server { host, port, tls, hello: hello.to_owned(), credentials })
}

/// A code and a password leave the machine unencrypted only if the URL says so.
fn tls_mode(url: &Url) -> Result<TlsMode, &'static str> {
    match (url.scheme(), url.query()) {
        ("smtps", None) => Ok(TlsMode::Implicit),
        ("smtp", None) if is_loopback(url) => Ok(TlsMode::None),
        ("smtp", None | Some("tls=required")) => Ok(TlsMode::StartTls),
        ("smtp", Some("tls=none")) => Ok(TlsMode::None),
        _ => Err("must be smtps://, or smtp:// with no query but tls=required or tls=none"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_loopback_goes_without_tls_unasked() {
        for (url, expected) in [
            ("smtps://127.0.0.1", Some(TlsMode::Implicit)),
            ("smtp://mail.example:25", Some(TlsMode::StartTls)),
            ("smtp://127.0.0.1.mail.example", Some(TlsMode::StartTls)),
            ("smtp://localhost?tls=required", Some(TlsMode::StartTls)),
            ("smtp://127.0.0.1:1025", Some(TlsMode::None)),
            ("smtp://[::1]", Some(TlsMode::None)),
            ("smtp://mail.example?tls=none", Some(TlsMode::None)),
            ("smtp://mail.example?tls=opportunistic", None),
            ("https://mail.example", None),
        ] {
            assert_eq!(tls_mode(&url.parse().unwrap()).ok(), expected, "{url}");
        }
    }
}
