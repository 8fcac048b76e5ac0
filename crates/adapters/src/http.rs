//! Calls to outside services. A reply is bounded, and an error never shows a URL's secrets.

use std::{borrow::Cow, error::Error};

use hyper_util::client::proxy::matcher::Matcher;
use reqwest::{Client, ClientBuilder, Method, RequestBuilder, StatusCode, redirect};
use serde_json::Value;
use tokio::{net::TcpStream, sync::OnceCell};
use url::{Host, Url};
use userme_ports::SendError;

use crate::json_repair::repair;

const MAX_BODY_BYTES: usize = 1 << 20;
const MAX_REDIRECTS: usize = 3;

/// It sets no time limit: that is the caller's. The default follows no redirect.
#[derive(Default)]
pub(crate) struct Http {
    redirects: usize,
    direct: OnceCell<Client>,
    proxied: OnceCell<Client>,
}

pub(crate) struct Reply {
    pub(crate) status: StatusCode,
    pub(crate) headers: reqwest::header::HeaderMap,
    body: Vec<u8>,
    /// Who answered, for an error.
    source: String,
}

struct Failure {
    connected: bool,
    text: String,
}

impl Http {
    /// Follows redirects that stay within one origin.
    pub(crate) fn following_redirects() -> Self {
        Self { redirects: MAX_REDIRECTS, ..Self::default() }
    }

    pub(crate) async fn get(
        &self,
        url: &Url,
        complete: impl FnOnce(RequestBuilder) -> RequestBuilder,
    ) -> Result<Reply, String> {
        self.send(Method::GET, url, complete).await.map_err(|failure| failure.text)
    }

    pub(crate) async fn post(
        &self,
        url: &Url,
        complete: impl FnOnce(RequestBuilder) -> RequestBuilder,
    ) -> Result<Reply, String> {
        self.send(Method::POST, url, complete).await.map_err(|failure| failure.text)
    }

    /// Posts a message. The error is temporary only if the request never left.
    pub(crate) async fn deliver(
        &self,
        url: &Url,
        complete: impl FnOnce(RequestBuilder) -> RequestBuilder,
    ) -> Result<Reply, SendError> {
        self.send(Method::POST, url, complete).await.map_err(|failure| match failure.connected {
            true => SendError::Unreachable(failure.text),
            false => SendError::Temporary { code: String::new(), reason: failure.text },
        })
    }

    async fn send(
        &self,
        method: Method,
        url: &Url,
        complete: impl FnOnce(RequestBuilder) -> RequestBuilder,
    ) -> Result<Reply, Failure> {
        let proxy = proxy_for(url);
        let through =
            proxy.as_ref().map_or_else(String::new, |proxy| format!(", through the proxy {proxy}"));
        let source = format!("{}{through}", shown(url));
        let failed = |error: reqwest::Error| Failure {
            connected: !error.is_connect(),
            text: format!("{source}: {}", root_cause(&error.without_url())),
        };
        let slot = if proxy.is_some() { &self.proxied } else { &self.direct };
        let make = async || client(proxy.is_some(), self.redirects);
        let client = slot.get_or_try_init(make).await.map_err(failed)?;
        let request = client.request(method, url.clone()).header("accept", "application/json");
        let mut response = complete(request).send().await.map_err(failed)?;
        let mut body = Vec::new();
        while let Some(chunk) = response.chunk().await.map_err(failed)? {
            if body.len() + chunk.len() > MAX_BODY_BYTES {
                let text = format!("{source}: is larger than {MAX_BODY_BYTES} bytes");
                return Err(Failure { connected: true, text });
            }
            body.extend_from_slice(&chunk);
        }
        Ok(Reply { status: response.status(), headers: response.headers().clone(), body, source })
    }
}

impl Reply {
    pub(crate) fn successful(self) -> Result<Self, String> {
        match self.status.is_success() {
            true => Ok(self),
            false => Err(format!("{}: answered {}", self.source, self.status)),
        }
    }

    /// Bytes that are not UTF-8 become U+FFFD.
    pub(crate) fn text(&self) -> Cow<'_, str> {
        String::from_utf8_lossy(&self.body)
    }

    /// As [`Self::json`], but a damaged character in a string becomes U+FFFD.
    pub(crate) fn lenient_json(&self) -> Result<Value, String> {
        self.json().or_else(|error| serde_json::from_str(&repair(&self.text())).map_err(|_| error))
    }

    /// Ignores the content type, which some services get wrong.
    pub(crate) fn json(&self) -> Result<Value, String> {
        let json = self.body.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&self.body);
        serde_json::from_slice(json).map_err(|_| format!("{}: is not JSON", self.source))
    }
}

/// Checks that something listens at `url`, without a request. Behind a proxy there is no telling.
pub(crate) async fn check_listening(url: &Url) -> Result<(), String> {
    if proxy_for(url).is_some() {
        return Ok(());
    }
    let host = url.host_str().unwrap_or_default().trim_matches(['[', ']']);
    let connected = TcpStream::connect((host, url.port_or_known_default().unwrap_or(0))).await;
    connected.map(drop).map_err(|error| format!("{}: {error}", shown(url)))
}

pub(crate) fn is_loopback(url: &Url) -> bool {
    // Under a scheme such as `smtp`, an IPv4 address is left as a name.
    match url.host_str().map(Host::parse) {
        Some(Ok(Host::Domain(name))) => name == "localhost" || name.ends_with(".localhost"),
        Some(Ok(Host::Ipv4(address))) => address.is_loopback(),
        Some(Ok(Host::Ipv6(address))) => address.to_canonical().is_loopback(),
        _ => false,
    }
}

/// The address of the proxy that the environment names. To a proxy, loopback is another machine.
fn proxy_for(url: &Url) -> Option<String> {
    let proxy =
        Matcher::from_env().intercept(&url.as_str().parse().ok()?).filter(|_| !is_loopback(url))?;
    proxy.uri().authority().map(ToString::to_string)
}

fn client(proxied: bool, redirects: usize) -> reqwest::Result<Client> {
    let builder = || -> ClientBuilder {
        let same_origin = redirect::Policy::custom(move |attempt| {
            let stays = attempt
                .previous()
                .first()
                .is_some_and(|first| first.origin() == attempt.url().origin());
            if stays && attempt.previous().len() <= redirects {
                attempt.follow()
            } else {
                attempt.stop()
            }
        });
        let agent = concat!("userme/", env!("CARGO_PKG_VERSION"));
        // No idle connections: each would belong to the one worker that opened it.
        let builder =
            Client::builder().user_agent(agent).redirect(same_origin).pool_max_idle_per_host(0);
        if proxied { builder } else { builder.no_proxy() }
    };
    // A machine with no root certificates can still reach a plain-HTTP service.
    builder().build().or_else(|_| builder().tls_certs_only([]).build())
}

/// Without credentials or query, which may be secret.
pub(crate) fn shown(url: &Url) -> String {
    format!("{}{}", url.origin().ascii_serialization(), url.path())
}

pub(crate) fn root_cause(error: &dyn Error) -> String {
    error.source().map_or_else(|| error.to_string(), root_cause)
}
