use std::{
    io::{Read, Write},
    net::TcpStream,
    time::Duration,
};

use reqwest::header::HeaderMap;
use serde_json::Value;

#[derive(Debug)]
pub(crate) struct Reply {
    pub(crate) status: u16,
    pub(crate) headers: HeaderMap,
    pub(crate) text: String,
    /// `null` unless the text is JSON.
    pub(crate) json: Value,
}

impl Reply {
    pub(crate) fn header(&self, name: &str) -> &str {
        self.headers.get(name).map_or("", |value| value.to_str().unwrap())
    }

    #[track_caller]
    pub(crate) fn ok(self) -> Value {
        assert!((200..300).contains(&self.status), "{} {}", self.status, self.text);
        self.json
    }

    /// Checks the reply against the error table, and returns its description.
    #[track_caller]
    pub(crate) fn refused(&self, status: u16, error: &str) -> &str {
        let code = match error {
            "invalid_argument"
            | "invalid_client"
            | "invalid_password"
            | "invalid_two_factor"
            | "unsupported_grant_type" => 3,
            "user_not_found" | "not_found" => 5,
            "already_exists" => 6,
            "user_blocked" | "user_pending" | "permission_denied" => 7,
            "resource_exhausted" => 8,
            "failed_precondition" => 9,
            "unimplemented" => 12,
            "internal" => 13,
            "unavailable" => 14,
            "unauthenticated" => 16,
            "invalid_grant" => 4026,
            "login_type_disabled" => 4045,
            "invalid_username_or_password" => 4043,
            other => panic!("{other} is not in the table"),
        };
        let row = (self.status, self.json["error"].as_str(), self.json["error_code"].as_u64());
        assert_eq!(row, (status, Some(error), Some(code)), "{}", self.text);
        assert_eq!(self.header("www-authenticate").starts_with("Bearer "), status == 401);
        assert_eq!(self.headers.contains_key("retry-after"), [429, 503].contains(&status));
        let wait = (status == 429).then(|| self.header("retry-after").parse().unwrap());
        assert_eq!(self.json["retry_after"].as_u64(), wait);
        self.json["error_description"].as_str().unwrap()
    }
}

/// Sends requests to one address, each with the same headers.
#[derive(Clone)]
pub(crate) struct Client {
    pub(crate) address: String,
    http: reqwest::blocking::Client,
    headers: Vec<(String, String)>,
}

impl Client {
    pub(crate) fn new(address: &str) -> Self {
        let http = reqwest::blocking::Client::builder()
            .no_proxy()
            .tls_certs_only([])
            .redirect(reqwest::redirect::Policy::none());
        Self { address: address.to_owned(), http: http.build().unwrap(), headers: Vec::new() }
    }

    pub(crate) fn with(&self, header: &str, value: &str) -> Self {
        let mut client = self.clone();
        client.headers.push((header.to_owned(), value.to_owned()));
        client
    }

    pub(crate) fn bearing(&self, token: &str) -> Self {
        self.with("authorization", &format!("Bearer {token}"))
    }

    pub(crate) fn get(&self, path: &str) -> Reply {
        self.send("GET", path, "")
    }

    pub(crate) fn send(&self, method: &str, path: &str, body: impl ToString) -> Reply {
        self.try_send(method, path, body).unwrap()
    }

    /// Sends `target` as it is written, and leaves the reply unread.
    pub(crate) fn begin(&self, method: &str, target: &str, body: impl ToString) -> TcpStream {
        let body = body.to_string();
        self.begin_with_length(method, target, &body, body.len())
    }

    /// As [`Self::begin`], for a body of which more may follow.
    pub(crate) fn begin_with_length(
        &self,
        method: &str,
        target: &str,
        body: &str,
        length: usize,
    ) -> TcpStream {
        let mut stream = TcpStream::connect(&self.address).unwrap();
        let headers: String =
            self.headers.iter().map(|(name, value)| format!("{name}: {value}\r\n")).collect();
        let head =
            format!("host: {}\r\nconnection: close\r\ncontent-length: {}", self.address, length);
        stream
            .write_all(
                format!("{method} {target} HTTP/1.1\r\n{headers}{head}\r\n\r\n{body}").as_bytes(),
            )
            .unwrap();
        stream
    }

    pub(crate) fn try_send(
        &self,
        method: &str,
        path: &str,
        body: impl ToString,
    ) -> reqwest::Result<Reply> {
        let request =
            self.http.request(method.parse().unwrap(), format!("http://{}{path}", self.address));
        let response = self
            .headers
            .iter()
            .fold(request, |request, (name, value)| request.header(name, value))
            .body(body.to_string())
            .send()?;
        let (status, headers, text) =
            (response.status().as_u16(), response.headers().clone(), response.text()?);
        Ok(Reply { status, headers, json: serde_json::from_str(&text).unwrap_or_default(), text })
    }
}

/// The status of a request that [`Client::begin`] sent.
pub(crate) fn status_of(mut stream: TcpStream) -> u16 {
    let mut start = [0; 12];
    stream.read_exact(&mut start).unwrap();
    str::from_utf8(&start[9..]).unwrap().parse().unwrap()
}

/// Resets the connection, as a client does that wants no reply.
pub(crate) fn hang_up(stream: TcpStream) {
    socket2::SockRef::from(&stream).set_linger(Some(Duration::ZERO)).unwrap();
}
