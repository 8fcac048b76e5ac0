//! A user's password, second factors and sessions.

use std::{
    io::{BufRead, IsTerminal, Read, stdin},
    time::Duration,
};

use anyhow::{Result, ensure};
use userme_api::DeviceList;
use userme_domain::{Device, Password, format_time};

use super::target::Target;
use crate::{output, service::Service};

const MAX_INPUT_BYTES: u64 = 4096;
const NOTICE_TIMEOUT: Duration = Duration::from_secs(20);

pub(super) async fn set_password(target: Target, service: &dyn Service) -> Result<()> {
    let request = target.request(service).await?;
    let user = service.passwords().set(&request, &read_password()?).await?;
    target.confirm(&user, "signed out everywhere, and has the new password")
}

fn read_password() -> Result<Password> {
    if !stdin().is_terminal() {
        let mut line = String::new();
        stdin().lock().take(MAX_INPUT_BYTES).read_line(&mut line)?;
        return Ok(Password::chosen("password", line.trim_end_matches(['\r', '\n']).to_owned())?);
    }
    let password = Password::chosen("password", rpassword::prompt_password("New password: ")?)?;
    ensure!(
        rpassword::prompt_password("Again: ")? == password.reveal(),
        "the two passwords differ"
    );
    Ok(password)
}

pub(super) async fn reset_mfa(target: Target, service: &dyn Service) -> Result<()> {
    let user = service.reset_factors().run(&target.request(service).await?).await?;
    target.confirm(&user, "without a second factor")?;
    if tokio::time::timeout(NOTICE_TIMEOUT, service.outbox().drained()).await.is_err() {
        output::note("warning: the notice to the user could not be sent");
    }
    Ok(())
}

pub(super) async fn devices(target: Target, service: &dyn Service) -> Result<()> {
    let devices = service.devices().list(&target.request(service).await?.sub).await?;
    if target.json {
        return Ok(output::json(&DeviceList::new(&devices, None))?);
    }
    let header = ["DEVICE", "CLIENT", "FIRST SEEN", "LAST SEEN", "USER AGENT"].map(str::to_owned);
    let row = |Device { session, user_agent, first_seen, last_seen, .. }| {
        [
            session.device_id,
            session.client_id,
            format_time(first_seen),
            format_time(last_seen),
            user_agent,
        ]
    };
    Ok(output::table([header].into_iter().chain(devices.into_iter().map(row)))?)
}

pub(super) async fn sign_out(
    target: Target,
    device: Option<String>,
    service: &dyn Service,
) -> Result<()> {
    let request = target.request(service).await?;
    let Some(device) = device else {
        return target.confirm(&service.edit().sign_out(&request).await?, "signed out everywhere");
    };
    service.devices().end(&request, &device).await?;
    target.confirm(&service.find().get(&request.sub).await?, "signed out on that device")
}
