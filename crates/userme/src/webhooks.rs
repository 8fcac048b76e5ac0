use std::sync::Arc;

use anyhow::{Context, Result};
use userme_app::Webhook;
use userme_ports::{Clock, Storage};
use userme_settings::Settings;

/// Subscribes each webhook at once, so that every change by this process makes an event.
pub(crate) async fn subscribe(
    settings: &Settings,
    storage: &Storage,
    clock: &Arc<dyn Clock>,
) -> Result<Vec<Webhook>> {
    let mut webhooks = Vec::new();
    for options in settings.webhook_options(clock)? {
        let queue = storage.events.clone().context(
            "webhooks need Storage::events, and this program has a store of its own without that",
        )?;
        let webhook = Webhook::new(
            options.name,
            Arc::new(options.receiver),
            queue,
            clock.clone(),
            options.retention,
        );
        webhook.ensure_subscribed().await.context("cannot subscribe a webhook")?;
        webhooks.push(webhook);
    }
    Ok(webhooks)
}
