use std::time::Duration;

use anyhow::{Result, ensure};
use clap::Subcommand;
use userme_app::oauth::RegisteredProvider;
use userme_domain::Channel;
use userme_ports::CodeSender;
use userme_settings::Settings;

use crate::{
    output,
    service::{Open, Purpose, Service},
};

const PROBE_TIMEOUT: Duration = Duration::from_secs(20);

#[derive(Subcommand)]
pub(crate) enum ConfigCommand {
    /// Check the settings, and show what they come to
    Check {
        /// Also open the database, fetch each issuer's keys and try the gateways and the providers
        #[arg(long)]
        online: bool,
    },
}

pub(crate) async fn run(
    ConfigCommand::Check { online }: ConfigCommand,
    settings: Settings,
    open: impl Open,
) -> Result<()> {
    output::table(summary(&settings)?.into_iter().map(|(name, value)| [name.to_owned(), value]))?;
    if online {
        reach_everything(&*open(settings, Purpose::Command).await?).await?;
    }
    Ok(output::line("The settings are valid.")?)
}

fn summary(settings: &Settings) -> Result<Vec<(&'static str, String)>> {
    let listed =
        |items: Vec<&str>| if items.is_empty() { "none".to_owned() } else { items.join(", ") };
    let builtin = &settings.builtin_issuer;
    let key = if builtin.key_secret.is_some() { "encrypted" } else { "not encrypted" };
    let mut rows = vec![
        (
            "file",
            settings
                .file
                .as_ref()
                .map_or("none; --config names one".into(), |path| path.display().to_string()),
        ),
        ("env_id", settings.env_id.clone()),
        ("listen", settings.server.listen.to_string()),
        ("database", settings.database.url()?.to_string()),
        ("clients", listed(settings.clients.iter().map(|client| client.id.as_str()).collect())),
        ("cors_origins", listed(settings.server.cors_origins.iter().map(String::as_str).collect())),
        (
            "refuse_statuses",
            listed(settings.refuse_statuses.iter().map(|status| status.as_str()).collect()),
        ),
        (
            "built-in issuer",
            if builtin.enabled { format!("{}, key {key}", builtin.issuer) } else { "off".into() },
        ),
    ];
    let console = settings
        .console
        .enabled
        .then(|| format!("{}{}", settings.console_origin(), userme_console::ROOT));
    rows.push(("console", console.unwrap_or("off".into())));
    let mut also_on = settings.switched_on();
    also_on.extend(settings.mfa.enabled.then_some("mfa"));
    rows.push(("also on", listed(also_on)));
    for issuer in &settings.issuers {
        let found_by = issuer
            .provider
            .as_ref()
            .map_or("sub".into(), |provider| format!("provider {provider}"));
        rows.push(("issuer", format!("{}, users found by {found_by}", issuer.issuer.join(" or "))));
    }
    Ok(rows)
}

async fn reach_everything(service: &dyn Service) -> Result<()> {
    service.storage().health.check().await?;
    output::line("The database answers.")?;
    service.prepare_signer().await?;
    let mut faults = Vec::new();
    if let Err(invalid) = service.settings().check_sms_countries() {
        faults.push(format!("setting {invalid}"));
    }
    for (issuer, outcome) in service.fetch_keys().await {
        match outcome {
            Ok(0) => faults.push(format!("{issuer} publishes no asymmetric keys that can be used")),
            Ok(count) => output::line(format_args!("Usable keys of {issuer}: {count}."))?,
            Err(cause) => faults.push(cause),
        }
    }
    for channel in Channel::ALL.into_iter().filter(|channel| service.outbox().reaches(*channel)) {
        let name = channel.noun();
        match service.outbox().probe(channel).await {
            Ok(true) => output::line(format_args!("The gateway for {name} codes answers."))?,
            Ok(false) => output::line(format_args!(
                "The gateway for {name} codes cannot be tried without sending one."
            ))?,
            Err(cause) => faults.push(format!("the gateway for {name} codes: {cause}")),
        }
    }
    for RegisteredProvider { id, adapter, .. } in service.providers() {
        match tokio::time::timeout(PROBE_TIMEOUT, adapter.probe()).await {
            Ok(Ok(true)) => output::line(format_args!("The provider {id} answers."))?,
            Ok(Ok(false)) => {
                output::line(format_args!("The provider {id} cannot be tried without a user."))?
            }
            Ok(Err(cause)) => faults.push(format!("the provider {id}: {cause}")),
            Err(_) => faults.push(format!("the provider {id} gave no answer in time")),
        }
    }
    ensure!(faults.is_empty(), "{}", faults.join("; "));
    Ok(())
}
