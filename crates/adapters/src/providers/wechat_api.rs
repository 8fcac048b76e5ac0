//! The conventions that the APIs of WeChat and WeCom share.

use std::time::Duration;

use parking_lot::Mutex;
use serde_json::Value;
use tokio::time::Instant;
use userme_ports::ProviderError;

use super::client::{
    Client, ClientOptions, Pairs, endpoint, needed, successful_json, text, with_query,
};

const MAX_STATE_BYTES: usize = 128;
/// The system is busy, or the app has made too many calls.
const BUSY: [&str; 4] = ["-1", "45009", "45011", "45033"];
/// The app's access token is invalid, or has expired.
const STALE_TOKEN: [&str; 3] = ["40001", "40014", "42001"];
/// WeChat hands out a token with at least five minutes left.
const KEEP_TOKEN: Duration = Duration::from_secs(240);

pub(super) struct Api {
    client: Client,
    default_url: &'static str,
    app_token: Mutex<Option<(String, Instant)>>,
}

/// A GET, or a POST if it has a body.
pub(super) struct Request<'a> {
    pub(super) path: &'a str,
    pub(super) query: &'a Pairs<'a>,
    pub(super) body: Option<Value>,
}

pub(super) struct ApiError {
    /// Empty if the API gave none.
    pub(super) errcode: String,
    error: ProviderError,
}

impl<'a> Request<'a> {
    pub(super) fn get(path: &'a str, query: &'a Pairs<'a>) -> Self {
        Self { path, query, body: None }
    }

    pub(super) fn post(path: &'a str, body: Value) -> Self {
        Self { path, query: &[], body: Some(body) }
    }
}

impl From<ProviderError> for ApiError {
    fn from(error: ProviderError) -> Self {
        Self { errcode: String::new(), error }
    }
}

impl From<ApiError> for ProviderError {
    fn from(error: ApiError) -> Self {
        error.error
    }
}

impl Api {
    pub(super) fn new(options: ClientOptions, default_url: &'static str) -> Self {
        Self { client: Client::new(options), default_url, app_token: Mutex::default() }
    }

    pub(super) fn options(&self) -> &ClientOptions {
        &self.client.options
    }

    /// Every error comes inside a 200.
    pub(super) async fn call(
        &self,
        request: &Request<'_>,
        token: Option<&str>,
    ) -> Result<Value, ApiError> {
        let url = endpoint(&self.options().api_url, self.default_url, request.path)?;
        let url = with_query(url, token.map(|token| ("access_token", token)).as_slice(), &[]);
        let url = with_query(url, request.query, &[]);
        let http = &self.client.http;
        let reply = successful_json(match &request.body {
            Some(body) => {
                let json = |request: reqwest::RequestBuilder| {
                    request.header("content-type", "application/json").body(body.to_string())
                };
                http.post(&url, json).await
            }
            None => http.get(&url, |request| request).await,
        })?;
        let errcode = text(&reply, "errcode");
        if errcode.is_empty() || errcode == "0" {
            return Ok(reply);
        }
        let mut cause = format!("{errcode} {}", text(&reply, "errmsg"));
        if let Some(token) = token {
            cause = cause.replace(token, "[token]");
        }
        let cause = self.client.quoted(&cause);
        let error = match BUSY.contains(&errcode.as_str()) {
            true => ProviderError::Unavailable(cause),
            false => ProviderError::Refused(cause),
        };
        Err(ApiError { errcode, error })
    }

    /// Calls with the app's access token, which `token_request` fetches. Another holder of the
    /// secret can end a token early, so one that is refused is fetched again, once.
    pub(super) async fn call_as_app(
        &self,
        token_request: &Request<'_>,
        request: &Request<'_>,
    ) -> Result<Value, ApiError> {
        let kept = self.app_token.lock().clone().filter(|(_, time)| time.elapsed() < KEEP_TOKEN);
        let token = match kept {
            Some((token, _)) => token,
            None => self.fetch_app_token(token_request).await?,
        };
        match self.call(request, Some(&token)).await {
            Err(error) if STALE_TOKEN.contains(&error.errcode.as_str()) => {
                let token = self.fetch_app_token(token_request).await?;
                self.call(request, Some(&token)).await
            }
            outcome => outcome,
        }
    }

    pub(super) async fn fetch_app_token(
        &self,
        request: &Request<'_>,
    ) -> Result<String, ProviderError> {
        let token = needed(&self.call(request, None).await?, "access_token")?;
        *self.app_token.lock() = Some((token.clone(), Instant::now()));
        Ok(token)
    }
}

pub(super) fn check_state(state: &str) -> Result<(), ProviderError> {
    if state.len() > MAX_STATE_BYTES {
        return Err(ProviderError::Refused(format!(
            "its state has at most {MAX_STATE_BYTES} bytes"
        )));
    }
    Ok(())
}
