mod made_up;

use std::io::Write;

use anyhow::{Context, Result, ensure};
use chrono::TimeDelta;
use serde_json::Value;
use userme_app::{DEFAULT_SCOPE, EditRequest, ImportMode};
use userme_domain::{Password, Sub, random_text};
use userme_formats::{ReadOptions, UserFile};
use userme_server::bind;
use userme_settings::Settings;

use super::{console, health::reachable, serve};
use crate::{
    operator::operator,
    output,
    service::{Open, Purpose, Service},
};

/// The example of CloudBase's documentation for the endpoint.
const EXAMPLE_USER: &str = include_str!("../../../../userme/example-user.json");

pub(crate) async fn run(mut settings: Settings, open: impl Open) -> Result<()> {
    let listener = bind("server.listen", settings.server.listen)?;
    // The example user stays out of the default database and out of any shared one.
    let scratch = tempfile::Builder::new().prefix("userme-demo-").tempdir()?;
    if !settings.database.names_a_file() {
        settings.database.keep_in(scratch.path())?;
    }
    settings.signup.enabled = true;
    settings.console.enabled = true;
    settings.pages.enabled = true;
    settings.pages.demo = true;
    settings.server.listen = listener.local_addr()?;
    let service = open(settings, Purpose::Demo).await?;
    let service = &*service;
    ensure!(
        service.database().is_some(),
        "this program has a store of its own, and the demo would put its example user there; use serve"
    );
    // Made-up users, an administrator among them, do not go into a database that has real ones.
    if service.database().is_some_and(|database| database.is_new) {
        add(service, &made_up::users(service.clock().now())).await?;
        made_up::add_history(service).await?;
    }
    let mut user: Value = serde_json::from_str(EXAMPLE_USER)?;
    let sub = Sub::parse(user["sub"].as_str().context("the example user has no sub")?)?;
    let password = Password::chosen("password", random_text::<12>())?;
    let hash = service.hasher().hash(&password).await?;
    user["password_hash"] = hash.reveal().into();
    add(service, std::slice::from_ref(&user)).await?;
    // An import leaves the password of an earlier demo in place.
    if service.find().get(&sub).await?.password_hash != Some(hash) {
        service.passwords().set(&EditRequest::new(operator(), sub.clone()), &password).await?;
    }
    let token =
        service.issue_token()?.run(sub.clone(), None, DEFAULT_SCOPE, TimeDelta::days(1)).await?;
    let base = format!("http://{}", reachable(listener.local_addr()?));
    let database = service.settings().database.url()?;
    if let Ok(administrator) = service.find().get(&Sub::parse(made_up::ADMINISTRATOR)?).await
        && let Ok(link) = console::link(service, &administrator).await
    {
        output::line(format_args!("Open the console. This link works once:\n\n{link}\n"))?;
    }
    output::line(format_args!(
        "Ask who the example user is:\n\n\
         curl -H 'Authorization: Bearer {token}' {base}/auth/v1/user/me\n\n\
         Or open a protected page. Sign in as {username}, with the password {password}\n\n\
         {base}/account/demo\n\n\
         Block them, and ask again:\n\n\
         USERME_DATABASE__URL='{database}' {} users block {sub}\n\n\
         Or sign up. The code is printed here; docs/sign-up.md has the next two calls:\n\n\
         curl -d '{{\"email\": \"you@app.example\"}}' {base}/auth/v1/verification\n\n\
         The API page is at {base}/docs. Ctrl-C stops the demo.\n",
        std::env::args().next().unwrap_or_default(),
        password = password.reveal(),
        username = user["username"].as_str().unwrap_or_default(),
    ))?;
    serve::serve(service, listener).await
}

async fn add(service: &dyn Service, users: &[Value]) -> Result<()> {
    let mut file = tempfile::tempfile()?;
    users.iter().try_for_each(|user| writeln!(file, "{user}"))?;
    let rows = UserFile::open(file, ReadOptions::new(service.clock().now()), |warning| {
        output::note(warning)
    });
    let mut faults = Vec::new();
    service
        .import()
        .run(&operator(), rows, ImportMode::default(), |_, fault| faults.push(fault.clone()))
        .await?;
    faults.pop().map_or(Ok(()), Err).context("cannot add the example user to this database")
}
