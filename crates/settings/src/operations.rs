//! The settings of the console, the sign-in history and webhooks.

use std::{net::SocketAddr, sync::Arc};

use chrono::TimeDelta;
use serde::Deserialize;
use userme_adapters::webhooks::{HttpReceiver, SignedEndpoint};
use userme_domain::{Invalid, hex_digest};
use userme_ports::{Clock, LOGOUT_RECEIVER};

use crate::{
    checks::{require, web_url},
    values::{some_address, some_within, within},
};

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Console {
    pub enabled: bool,
    #[serde(deserialize_with = "some_address")]
    pub listen: Option<SocketAddr>,
    pub public_url: Option<String>,
}

#[derive(Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct History {
    #[serde(deserialize_with = "within::<_, 0, 36_500>")]
    pub(crate) retention_days: u32,
}

impl Default for History {
    fn default() -> Self {
        Self { retention_days: 90 }
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Webhook {
    url: String,
    secret: String,
    name: Option<String>,
    #[serde(default, deserialize_with = "some_within::<_, 1, 365>")]
    retention_days: Option<u32>,
}

pub struct WebhookOptions {
    /// Identifies its backlog in metrics and in the database.
    pub name: String,
    pub receiver: HttpReceiver,
    pub retention: TimeDelta,
}

pub(crate) fn webhook_options(
    webhooks: &[Webhook],
    clock: &Arc<dyn Clock>,
) -> Result<Vec<WebhookOptions>, Invalid> {
    let mut all: Vec<WebhookOptions> = Vec::new();
    for (index, webhook) in webhooks.iter().enumerate() {
        let key = |name: &str| format!("webhooks[{index}].{name}");
        let url = web_url(&key("url"), &webhook.url)?;
        // A query may be a secret.
        let query =
            url.query().map(|query| format!("?{}", &hex_digest(&[query])[..8])).unwrap_or_default();
        let name = webhook.name.clone().unwrap_or(format!(
            "{}{}{query}",
            url.origin().ascii_serialization(),
            url.path()
        ));
        let is_plain =
            !name.is_empty() && !name.contains(|c: char| c.is_control() || "\"\\".contains(c));
        require(is_plain, &key("name"), "must be text without quotes or backslashes")?;
        require(
            !name.starts_with(LOGOUT_RECEIVER),
            &key("name"),
            "is kept for a client's logouts",
        )?;
        require(
            all.iter().all(|earlier| earlier.name != name),
            &key("name"),
            "is another webhook's; give each its own",
        )?;
        let endpoint = SignedEndpoint::new(url, &webhook.secret, clock.clone());
        let receiver =
            HttpReceiver(endpoint.map_err(|reason| Invalid::new(key("secret"), reason))?);
        all.push(WebhookOptions {
            name,
            receiver,
            retention: TimeDelta::days(webhook.retention_days.unwrap_or(3).into()),
        });
    }
    Ok(all)
}
