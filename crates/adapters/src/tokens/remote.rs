//! Fetches an outside issuer's key set over HTTP.

use std::time::Duration;

use async_trait::async_trait;
use parking_lot::Mutex;
use serde_json::Value;
use tokio::time::Instant;
use url::Url;

use super::{discovery::Discovery, key_ring::KeySource};
use crate::http::{Http, shown};

const REDISCOVER_AFTER: Duration = Duration::from_secs(200);

pub(super) struct RemoteKeys {
    spellings: Vec<String>,
    configured: Option<Url>,
    discovered: Mutex<Option<(Discovery, Instant)>>,
    http: Http,
}

#[async_trait]
impl KeySource for RemoteKeys {
    async fn fetch(&self) -> Result<Vec<Value>, String> {
        let url = match &self.configured {
            Some(url) => url.clone(),
            None => self.discover().await?,
        };
        // The key set may have moved.
        self.keys_at(&url).await.inspect_err(|_| *self.discovered.lock() = None)
    }

    fn misconfiguration(&self) -> Option<String> {
        self.discovered.lock().as_ref()?.0.check_issuer(&self.spellings).err()
    }
}

impl RemoteKeys {
    pub(super) fn new(spellings: Vec<String>, configured: Option<Url>) -> Self {
        Self {
            spellings,
            configured,
            discovered: Mutex::default(),
            http: Http::following_redirects(),
        }
    }

    /// Keeps the document at once, so that a fetch that times out on a distant issuer gets further next time.
    async fn discover(&self) -> Result<Url, String> {
        if let Some((discovery, time)) = &*self.discovered.lock()
            && time.elapsed() < REDISCOVER_AFTER
        {
            return discovery.endpoint("jwks_uri");
        }
        let discovery = Discovery::fetch(&self.http, &self.spellings).await?;
        let url = discovery.endpoint("jwks_uri")?;
        *self.discovered.lock() = Some((discovery, Instant::now()));
        Ok(url)
    }

    async fn keys_at(&self, url: &Url) -> Result<Vec<Value>, String> {
        let mut set = self.http.get(url, |request| request).await?.successful()?.json()?;
        match set.get_mut("keys").map(Value::take) {
            Some(Value::Array(keys)) => Ok(keys),
            _ => Err(format!("{} is not a key set: it has no list of keys", shown(url))),
        }
    }
}
