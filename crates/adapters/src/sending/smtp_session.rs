//! One connection to a mail server.
//!
//! lettre's transport is not used, since it loses the status of a reply that is not UTF-8, and
//! QQ Mail and NetEase answer in GBK.

use std::{io, sync::Arc, time::Duration};

use base64::{Engine, prelude::BASE64_STANDARD};
use rustls::{ClientConfig, crypto::aws_lc_rs, pki_types::ServerName};
use rustls_platform_verifier::BuilderVerifierExt;
use tokio::{
    io::{AsyncBufReadExt, AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt, BufReader},
    net::TcpStream,
    time::timeout,
};
use tokio_rustls::TlsConnector;
use userme_ports::SendError;

const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);
const QUIT_TIMEOUT: Duration = Duration::from_secs(1);
const MAX_REPLY_BYTES: u64 = 64 * 1024;

pub(super) enum Tls {
    Implicit(TlsClient),
    /// By STARTTLS.
    Explicit(TlsClient),
    None,
}

pub(super) struct TlsClient {
    connector: TlsConnector,
    name: ServerName<'static>,
}

pub(super) struct Credentials {
    pub(super) user: String,
    pub(super) password: String,
}

pub(super) struct Server {
    pub(super) host: String,
    pub(super) port: u16,
    pub(super) tls: Tls,
    /// The name that EHLO gives.
    pub(super) hello: String,
    pub(super) credentials: Option<Credentials>,
}

trait Stream: AsyncRead + AsyncWrite + Send + Unpin {}
impl<T: AsyncRead + AsyncWrite + Send + Unpin> Stream for T {}

pub(super) struct Session<'a> {
    server: &'a Server,
    stream: BufReader<Box<dyn Stream>>,
    /// The lines of the reply to EHLO, in upper case.
    extensions: Vec<String>,
}

impl TlsClient {
    pub(super) fn new(host: &str) -> Result<Self, String> {
        let config = ClientConfig::builder_with_provider(Arc::new(aws_lc_rs::default_provider()))
            .with_safe_default_protocol_versions()
            .and_then(BuilderVerifierExt::with_platform_verifier)
            .map_err(|error| error.to_string())?
            .with_no_client_auth();
        let name = ServerName::try_from(host.to_owned()).map_err(|error| error.to_string())?;
        Ok(Self { connector: Arc::new(config).into(), name })
    }
}

impl Credentials {
    /// What AUTH PLAIN sends, and the two answers of AUTH LOGIN.
    fn encoded(&self) -> [String; 3] {
        let Self { user, password } = self;
        [&format!("\0{user}\0{password}"), user, password].map(|text| BASE64_STANDARD.encode(text))
    }
}

impl Server {
    /// Connects, starts TLS and logs in.
    pub(super) async fn connect(&self) -> Result<Session<'_>, SendError> {
        let greeted = timeout(CONNECT_TIMEOUT, self.greet()).await;
        let mut session = greeted.map_err(|_| self.lost(io::ErrorKind::TimedOut.into()))??;
        session.hello().await?;
        if let Tls::Explicit(tls) = &self.tls {
            if !session.supports("STARTTLS") {
                return Err(SendError::Unreachable(self.describe("does not offer STARTTLS")));
            }
            session.command("STARTTLS", 2, "STARTTLS").await?;
            // This drops whatever was buffered before the handshake, as RFC 3207 requires.
            session.stream = BufReader::new(self.encrypt(tls, session.stream.into_inner()).await?);
            session.hello().await?;
        }
        if let Some(credentials) = &self.credentials {
            session.log_in(credentials).await?;
        }
        Ok(session)
    }

    async fn greet(&self) -> Result<Session<'_>, SendError> {
        let tcp = TcpStream::connect((self.host.as_str(), self.port)).await;
        let mut stream: Box<dyn Stream> = Box::new(tcp.map_err(|error| self.lost(error))?);
        if let Tls::Implicit(tls) = &self.tls {
            stream = self.encrypt(tls, stream).await?;
        }
        let mut session =
            Session { server: self, stream: BufReader::new(stream), extensions: Vec::new() };
        session.reply(2, "the connection").await?;
        Ok(session)
    }

    async fn encrypt(
        &self,
        tls: &TlsClient,
        stream: Box<dyn Stream>,
    ) -> Result<Box<dyn Stream>, SendError> {
        match tls.connector.connect(tls.name.clone(), stream).await {
            Ok(stream) => Ok(Box::new(stream)),
            // A bad certificate, or no TLS on this port. Waiting does not mend those.
            Err(error) if error.kind() == io::ErrorKind::InvalidData => {
                Err(SendError::Unreachable(self.describe(&error.to_string())))
            }
            Err(error) => Err(self.lost(error)),
        }
    }

    /// A broken connection is always retried: at worst the same mail arrives twice.
    fn lost(&self, error: io::Error) -> SendError {
        SendError::Temporary { code: String::new(), reason: self.describe(&error.to_string()) }
    }

    /// Names the server, and hides the password, since a server may quote a command.
    fn describe(&self, problem: &str) -> String {
        let mut problem = problem.to_owned();
        if let Some(credentials) = self.credentials.as_ref().filter(|it| !it.password.is_empty()) {
            let [plain, _, password] = credentials.encoded();
            for secret in [&plain, &password, &credentials.password] {
                problem = problem.replace(secret, "[secret]");
            }
        }
        format!("{}:{}: {problem}", self.host, self.port)
    }
}

impl Session<'_> {
    /// Gives the sender. `needs_utf8` says that an address has more than ASCII before its `@`.
    pub(super) async fn sender(&mut self, from: &str, needs_utf8: bool) -> Result<(), SendError> {
        if needs_utf8 && !self.supports("SMTPUTF8") {
            let reason = self.server.describe("lacks SMTPUTF8, which the address needs");
            return Err(SendError::Refused { code: "no_smtputf8".into(), reason });
        }
        let parameters = if needs_utf8 { " SMTPUTF8 BODY=8BITMIME" } else { "" };
        self.command(&format!("MAIL FROM:<{from}>{parameters}"), 2, "mail.from").await.map(drop)
    }

    pub(super) async fn recipient(&mut self, to: &str) -> Result<(), SendError> {
        self.command(&format!("RCPT TO:<{to}>"), 2, "the recipient").await.map(drop)
    }

    pub(super) async fn data(&mut self, mail: &str) -> Result<(), SendError> {
        self.command("DATA", 3, "the mail").await?;
        // RFC 5321 4.5.2: a dot that starts a line is doubled, and a lone one ends the mail.
        let stuffed = mail.trim_end_matches("\r\n").replace("\n.", "\n..");
        self.command(&format!("{stuffed}\r\n."), 2, "the mail").await.map(drop)
    }

    /// Waits for the server's answer, so that it has freed the connection before the next one opens.
    pub(super) async fn quit(mut self) {
        let _ = timeout(QUIT_TIMEOUT, self.command("QUIT", 2, "QUIT")).await;
    }

    async fn hello(&mut self) -> Result<(), SendError> {
        let lines = self.command(&format!("EHLO {}", self.server.hello), 2, "EHLO").await?;
        self.extensions = lines.iter().skip(1).map(|line| line.to_uppercase()).collect();
        Ok(())
    }

    fn supports(&self, extension: &str) -> bool {
        self.extensions.iter().any(|line| line.split(' ').next() == Some(extension))
    }

    async fn log_in(&mut self, credentials: &Credentials) -> Result<(), SendError> {
        const LOGIN: &str = "the login";
        let offered = self.extensions.iter().filter_map(|line| line.strip_prefix("AUTH"));
        let mechanisms: Vec<&str> = offered.flat_map(|list| list.split([' ', '='])).collect();
        let [plain, user, password] = credentials.encoded();
        if mechanisms.contains(&"PLAIN") {
            self.command(&format!("AUTH PLAIN {plain}"), 2, LOGIN).await?;
        } else if mechanisms.contains(&"LOGIN") {
            self.command("AUTH LOGIN", 3, LOGIN).await?;
            self.command(&user, 3, LOGIN).await?;
            self.command(&password, 2, LOGIN).await?;
        } else {
            let problem = "offers neither AUTH PLAIN nor AUTH LOGIN";
            return Err(SendError::Unreachable(self.server.describe(problem)));
        }
        Ok(())
    }

    async fn command(
        &mut self,
        line: &str,
        class: u16,
        subject: &str,
    ) -> Result<Vec<String>, SendError> {
        let server = self.server;
        let line = format!("{line}\r\n");
        self.stream.write_all(line.as_bytes()).await.map_err(|error| server.lost(error))?;
        self.stream.flush().await.map_err(|error| server.lost(error))?;
        self.reply(class, subject).await
    }

    /// Returns the reply's lines if its status starts with the digit `class`. An error says that
    /// the server refused `subject`.
    async fn reply(&mut self, class: u16, subject: &str) -> Result<Vec<String>, SendError> {
        let server = self.server;
        let mut limited = (&mut self.stream).take(MAX_REPLY_BYTES);
        let mut lines = Vec::new();
        let status = loop {
            let mut line = Vec::new();
            limited.read_until(b'\n', &mut line).await.map_err(|error| server.lost(error))?;
            if line.is_empty() && limited.limit() > 0 {
                return Err(server.lost(io::Error::other("hung up")));
            }
            let Some((status, is_last, text)) = parse_line(&line) else {
                return Err(SendError::Unreachable(server.describe("does not answer in SMTP")));
            };
            lines.push(text);
            if is_last {
                break status;
            }
        };
        if status / 100 == class {
            return Ok(lines);
        }
        let code = status.to_string();
        let reason = server.describe(&format!("refused {subject}: {status} {}", lines.join(" ")));
        match status / 100 {
            4 => Err(SendError::Temporary { code, reason }),
            _ => Err(SendError::Refused { code, reason }),
        }
    }
}

/// The status, whether this is the reply's last line, and the text.
fn parse_line(line: &[u8]) -> Option<(u16, bool, String)> {
    let status = str::from_utf8(line.get(..3)?).ok()?.parse().ok()?;
    let bytes = line.get(4..).unwrap_or_default();
    let text = match str::from_utf8(bytes) {
        Ok(text) => text.into(),
        Err(_) => encoding_rs::GB18030.decode_without_bom_handling(bytes).0,
    };
    Some((status, line.get(3) != Some(&b'-'), text.trim().replace(char::is_control, " ")))
}

#[cfg(test)]
mod tests {
    use proptest::{prelude::*, test_runner::RngSeed};

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn the_status_survives_any_text(status in 200_u16..600, text: Vec<u8>) {
            let line = [format!("{status} ").into_bytes(), text].concat();
            let (read, is_last, text) = parse_line(&line).unwrap();
            prop_assert_eq!((read, is_last, text.contains('\n')), (status, true, false));
        }
    }
}
