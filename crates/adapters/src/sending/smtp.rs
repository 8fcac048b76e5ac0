use std::{path::PathBuf, time::Duration};

use async_trait::async_trait;
use lettre::{
    AsyncSmtpTransport, AsyncTransport, Tokio1Executor,
    message::{Mailbox, MultiPart},
    transport::smtp::{
        self,
        authentication::Credentials,
        client::{Tls, TlsParameters},
        extension::ClientId,
    },
};
use percent_encoding::percent_decode_str;
use url::Url;
use userme_domain::{Address, Channel, Invalid, random_text};
use userme_ports::{CodeSender, Message, SendError};

use super::{gateways::unsupported, templates::Templates};
use crate::http::{is_loopback, root_cause};

const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);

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
    transport: AsyncSmtpTransport<Tokio1Executor>,
    /// Without credentials.
    server: String,
    from: Mailbox,
    templates: Templates,
}

impl SmtpSender {
    /// It connects to nothing yet. A fault is named by its setting.
    pub fn new(options: &MailOptions) -> Result<Self, Invalid> {
        let bad_url = |reason: &str| Invalid::new("mail.smtp_url", reason);
        let from: Mailbox = options
            .from
            .parse()
            .map_err(|_| Invalid::new("mail.from", "must read like App <no-reply@app.example>"))?;
        let url = Url::parse(&options.smtp_url).ok().filter(|url| url.has_host());
        let url = url.ok_or_else(|| bad_url("must read like smtps://user@mail.example"))?;
        let host = url.host_str().unwrap_or_default().trim_matches(['[', ']']);
        let secured = || {
            TlsParameters::new(host.to_owned())
                .map_err(|error| bad_url(&format!("cannot be reached by TLS: {error}")))
        };
        let (tls, default_port) = match tls_mode(&url).map_err(bad_url)? {
            TlsMode::Implicit => (Tls::Wrapper(secured()?), 465),
            TlsMode::StartTls => (Tls::Required(secured()?), 587),
            TlsMode::None => (Tls::None, 25),
        };
        let port = url.port().unwrap_or(default_port);
        let mut builder = AsyncSmtpTransport::<Tokio1Executor>::builder_dangerous(host)
            .port(port)
            .tls(tls)
            .hello_name(ClientId::Domain(from.email.domain().to_owned()))
            .timeout(Some(CONNECT_TIMEOUT));
        let decoded = |text: &str| percent_decode_str(text).decode_utf8_lossy().into_owned();
        match (url.username(), options.password.clone().or(url.password().map(decoded))) {
            ("", None) => {}
            ("", Some(_)) => return Err(bad_url("names no user for the password")),
            (_, None) => return Err(Invalid::new("mail.password", "is needed for the URL's user")),
            (user, Some(password)) => {
                builder = builder.credentials(Credentials::new(decoded(user), password));
            }
        }
        let app = from.name.clone().unwrap_or_else(|| from.email.domain().to_owned());
        let templates = Templates::load(options.templates.as_deref(), app)
            .map_err(|reason| Invalid::new("mail.templates", reason))?;
        Ok(Self { transport: builder.build(), server: format!("{host}:{port}"), from, templates })
    }

    fn compose(
        &self,
        Message { to, content, language, .. }: &Message,
    ) -> Result<lettre::Message, String> {
        let address = to.to_string();
        let mail = self.templates.render(content, *language, &address)?;
        let recipient = address.parse().map_err(|_| "SMTP cannot carry the address")?;
        lettre::Message::builder()
            .from(self.from.clone())
            .to(Mailbox::new(None, recipient))
            .subject(mail.subject)
            .message_id(Some(format!("<{}@{}>", random_text::<18>(), self.from.email.domain())))
            .multipart(MultiPart::alternative_plain_html(mail.text, mail.html))
            .map_err(|error| error.to_string())
    }

    fn failed(&self, error: &smtp::Error) -> SendError {
        let reason = format!("{}: {}", self.server, root_cause(error));
        match error.status() {
            Some(code) => SendError::Refused { code: code.to_string(), reason },
            None => SendError::Unreachable(reason),
        }
    }
}

#[async_trait]
impl CodeSender for SmtpSender {
    fn reaches(&self, channel: Channel) -> bool {
        channel == Channel::Mail
    }

    async fn send(&self, message: &Message) -> Result<(), SendError> {
        let Address::Email(_) = message.to else { return Err(unsupported(message.to.channel())) };
        let unwritten = |reason| SendError::Refused { code: "not_written".into(), reason };
        let mail = self.compose(message).map_err(unwritten)?;
        self.transport.send(mail).await.map(drop).map_err(|error| self.failed(&error))
    }

    async fn probe(&self, _: Channel) -> Result<bool, SendError> {
        match self.transport.test_connection().await.map_err(|error| self.failed(&error))? {
            true => Ok(true),
            false => Err(SendError::Unreachable(format!("{} hung up", self.server))),
        }
    }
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
