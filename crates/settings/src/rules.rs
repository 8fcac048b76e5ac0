//! Validation that spans several settings, or that a value's type cannot express.

use std::{collections::HashSet, sync::Arc};

use url::Url;
use userme_adapters::SystemClock;
use userme_app::session::BROWSER_CLIENT;
use userme_domain::{Invalid, Provider, Status, excerpt};
use userme_ports::Clock;

use crate::{
    checks::{require, web_url},
    schema::{Issuer, Settings},
};

const MIN_SECRET_CHARS: usize = 16;
const MAX_ID_BYTES: usize = 255;

fn check_id(key: &str, id: &str) -> Result<(), Invalid> {
    let usable = (1..=MAX_ID_BYTES).contains(&id.len()) && !id.contains(char::is_control);
    require(usable, key, &format!("must be 1 to {MAX_ID_BYTES} bytes of text"))
}

pub(super) fn check(settings: &Settings) -> Result<(), Invalid> {
    let Settings { server, tokens, builtin_issuer: builtin, .. } = settings;
    check_id("env_id", &settings.env_id)?;
    let refuses_active = settings.refuse_statuses.contains(&Status::Active);
    require(!refuses_active, "refuse_statuses", "cannot hold ACTIVE")?;
    for origin in server.cors_origins.iter().filter(|origin| *origin != "*") {
        let is_bare = |url: Url| {
            format!("{}://{}", url.scheme(), url.authority()) == *origin
                && !origin.contains(['*', '@'])
        };
        let reason = format!(
            "\"{}\" is not an origin such as https://app.example, with no path or slash",
            excerpt(origin)
        );
        require(Url::parse(origin).is_ok_and(is_bare), "server.cors_origins", &reason)?;
    }
    let outlasts = tokens.max_key_age_secs >= tokens.key_refresh_secs;
    require(outlasts, "tokens.max_key_age_secs", "cannot be less than tokens.key_refresh_secs")?;
    check_id("builtin_issuer.issuer", &builtin.issuer)?;
    web_url("builtin_issuer.issuer", &builtin.issuer)?;
    let long_enough =
        builtin.key_secret.as_ref().is_none_or(|secret| secret.chars().count() >= MIN_SECRET_CHARS);
    require(
        long_enough,
        "builtin_issuer.key_secret",
        &format!("must have at least {MIN_SECRET_CHARS} characters"),
    )?;
    let mut clients = HashSet::new();
    for (index, client) in settings.clients.iter().enumerate() {
        let key = format!("clients[{index}].id");
        check_id(&key, &client.id)?;
        require(client.id != BROWSER_CLIENT, &key, "is reserved for browsers' sessions")?;
        require(clients.insert(&client.id), &key, "is listed twice")?;
    }
    require(
        builtin.enabled || !settings.issuers.is_empty(),
        "issuers",
        "must list one while the built-in issuer is off",
    )?;
    settings
        .console
        .public_url
        .iter()
        .try_for_each(|url| web_url("console.public_url", url).map(drop))?;
    settings.pages.check()?;
    settings.check_mfa()?;
    let clock: Arc<dyn Clock> = Arc::new(SystemClock);
    settings.check_apps()?;
    settings.webhook_options(&clock)?;
    check_sign_in_methods(settings, clock)?;
    check_issuers(&settings.issuers, builtin.enabled.then_some(&builtin.issuer))
}

fn check_sign_in_methods(settings: &Settings, clock: Arc<dyn Clock>) -> Result<(), Invalid> {
    for key in settings.switched_on() {
        require(settings.builtin_issuer.enabled, key, "needs the built-in issuer")?;
    }
    let reason = "cannot be more than sessions.refresh_token_days, after which a use is forgotten";
    let is_remembered =
        settings.anonymous.expire_days <= Some(settings.sessions.refresh_token_days);
    require(is_remembered, "anonymous.expire_days", reason)?;
    settings.check_providers(&settings.offered_providers(&clock)?)?;
    settings.senders(clock)?;
    settings.ticket_reader().map(drop)
}

fn check_issuers(issuers: &[Issuer], builtin: Option<&String>) -> Result<(), Invalid> {
    let mut spellings: HashSet<_> = builtin.into_iter().collect();
    let mut providers = HashSet::new();
    for (index, issuer) in issuers.iter().enumerate() {
        let key = |name: &str| format!("issuers[{index}].{name}");
        let first = issuer.issuer.first().ok_or_else(|| Invalid::new(key("issuer"), "is empty"))?;
        let are_new = issuer.issuer.iter().all(|spelling| spellings.insert(spelling));
        require(are_new, &key("issuer"), "is already another issuer's, or the built-in one's")?;
        match &issuer.jwks_url {
            Some(url) => drop(web_url(&key("jwks_url"), url.as_str())?),
            None => require(
                web_url("", first).is_ok(),
                &key("jwks_url"),
                "is needed, since the issuer is no URL to discover it at",
            )?,
        }
        if let Some(provider) = &issuer.provider {
            Provider::new(provider, "")
                .validate()
                .map_err(|invalid| Invalid::new(key("provider"), invalid.reason))?;
        }
        let reason = "two issuers can give the same sub to different people, so each needs a provider of its own; only one may omit it";
        require(providers.insert(&issuer.provider), &key("provider"), reason)?;
        require(
            issuer.groups_claim.is_none() || issuer.create_users,
            &key("groups_claim"),
            "has no effect without create_users",
        )?;
    }
    Ok(())
}
