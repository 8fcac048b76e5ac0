use actix_web::{HttpRequest, web::Payload};
use askama::Template;
use chrono::TimeDelta;
use userme_app::{ServiceKeys, UserError};
use userme_domain::{Invalid, KeyScope, ServiceKey, Timestamp};
use userme_web::{Form, redirect};

use crate::{
    context::PageContext,
    error::ConsoleError,
    response::{PageResult, render_with_error},
    session::AdminSession,
};

#[derive(Template)]
#[template(path = "service_keys.html")]
struct KeysPage<'a> {
    ctx: PageContext,
    keys: Vec<ServiceKey>,
    now: Timestamp,
    /// The key that has just been made. No other page can show it.
    secret: Option<String>,
    posted: &'a Form,
    error: Option<ConsoleError>,
}

impl KeysPage<'_> {
    fn scopes(&self) -> [(&'static str, String); 3] {
        [
            (KeyScope::UsersRead.as_str(), self.ctx.t("keys-scope-users-read")),
            (KeyScope::UsersWrite.as_str(), self.ctx.t("keys-scope-users-write")),
            (KeyScope::AuditRead.as_str(), self.ctx.t("keys-scope-audit-read")),
        ]
    }

    fn is_ticked(&self, scope: &str) -> bool {
        self.posted.pairs().any(|pair| pair == ("scope", scope))
    }

    fn has_expired(&self, key: &ServiceKey) -> bool {
        key.has_expired(self.now)
    }
}

fn keys(admin: &AdminSession) -> Result<&ServiceKeys, ConsoleError> {
    admin.console.service_keys.as_ref().ok_or(ConsoleError::NotFound)
}

pub(super) async fn page(request: HttpRequest, admin: AdminSession) -> PageResult {
    show(&request, &admin, &Form::default(), Ok(None)).await
}

pub(super) async fn submit(request: HttpRequest, admin: AdminSession, body: Payload) -> PageResult {
    let posted = admin.read_form(body).await?;
    if let Some(name) = posted.non_blank("revoke") {
        keys(&admin)?.revoke(&admin.actor(), name).await?;
        return Ok(redirect("/console/service-keys?done=revoke"));
    }
    match create(&admin, &posted).await {
        Ok(secret) => show(&request, &admin, &Form::default(), Ok(Some(secret))).await,
        Err(error) => show(&request, &admin, &posted, Err(error)).await,
    }
}

async fn create(admin: &AdminSession, posted: &Form) -> Result<String, ConsoleError> {
    let scopes =
        posted.pairs().filter(|(name, _)| *name == "scope").map(|(_, scope)| scope.parse());
    let scopes = scopes.collect::<Result<_, _>>()?;
    let days = posted.non_blank("days").map(str::parse::<u16>).transpose();
    let days = days.map_err(|_| Invalid::new("ttl", "is not known"))?;
    let lifetime = days.map(|days| TimeDelta::days(days.into()));
    match keys(admin)?.create(&admin.actor(), posted.get("name").trim(), scopes, lifetime).await {
        // In Chinese, a key's name and a person's are different words.
        Err(UserError::Invalid(invalid)) if invalid.field == "name" => {
            Err(Invalid::new("key_name", invalid.reason).into())
        }
        created => Ok(created?),
    }
}

async fn show(
    request: &HttpRequest,
    admin: &AdminSession,
    posted: &Form,
    created: Result<Option<String>, ConsoleError>,
) -> PageResult {
    let page = KeysPage {
        ctx: admin.context(request),
        keys: keys(admin)?.list().await?,
        now: admin.console.clock.now(),
        secret: created.clone().ok().flatten(),
        posted,
        error: created.err(),
    };
    render_with_error(page.error.as_ref(), &page)
}
