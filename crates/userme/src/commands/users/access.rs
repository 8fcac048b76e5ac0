//! A user's password and sessions.

use std::io::{BufRead, IsTerminal, Read, stdin};

use anyhow::{Result, ensure};
use userme_api::DeviceList;
use userme_domain::{Device, Password, format_time};

use super::Target;
use crate::{output, wiring::Wiring};

const MAX_INPUT_BYTES: u64 = 4096;

pub(super) async fn set_password(target: Target, wiring: &Wiring) -> Result<()> {
    let request = target.request(wiring).await?;
    let user = wiring.passwords().set(&request, &read_password()?).await?;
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

pub(super) async fn devices(target: Target, wiring: &Wiring) -> Result<()> {
    let devices = wiring.devices().list(&target.request(wiring).await?.sub).await?;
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
    wiring: &Wiring,
) -> Result<()> {
    let request = target.request(wiring).await?;
    let Some(device) = device else {
        return target.confirm(&wiring.edit().sign_out(&request).await?, "signed out everywhere");
    };
    wiring.devices().end(&request, &device).await?;
    target.confirm(&wiring.find().get(&request.sub).await?, "signed out on that device")
}
