//! "My account": the profile, the sign-in methods and the devices.

use std::cmp::Reverse;

use actix_web::web::Payload;
use askama::Template;
use userme_app::{Page, account::OwnChanges, mfa::OwnFactors, oauth::Intent};
use userme_domain::{Channel, Device, Provider, RESERVED_PROVIDERS, Timestamp, User};
use userme_ports::SignInRecord;
use userme_web::{Form, redirect};

use super::provider;
use crate::{
    error::PageError,
    request::{PageRequest, PageResult},
    signed_in::SignedIn,
};

const RECENT_SIGN_INS: usize = 3;

#[derive(Template)]
#[template(path = "account.html")]
struct AccountPage<'a> {
    ctx: &'a PageRequest,
    user: &'a User,
    name: &'a str,
    username: &'a str,
    contacts: Vec<ContactRow>,
    linked: Vec<&'a Provider>,
    /// The ids of the providers that the user could link.
    linkable: Vec<&'a String>,
    /// `None` if the user has no second factor, and cannot add one.
    factors: Option<&'a OwnFactors>,
    devices: Vec<DeviceRow>,
    sign_ins: Page<(i64, SignInRecord)>,
}

struct ContactRow {
    label: String,
    address: Option<String>,
    is_unverified: bool,
    /// The last part of the path of the page that changes it. `None` if no code can be sent there.
    page: Option<&'static str>,
}

/// A device, with its sessions of every client.
struct DeviceRow {
    id: String,
    user_agent: String,
    clients: Vec<String>,
    last_seen: Timestamp,
    is_current: bool,
}

pub(super) async fn page(me: SignedIn) -> PageResult {
    show(&me.ctx, &me, None).await
}

pub(super) async fn submit(me: SignedIn, body: Payload) -> PageResult {
    let form = me.ctx.read_form(body).await?;
    match act(&me, &form).await {
        Ok(response) => Ok(response),
        Err(error) => {
            show(&me.ctx.with_error(error)?, &me, form.has("save").then_some(&form)).await
        }
    }
}

async fn act(me: &SignedIn, form: &Form) -> PageResult {
    let pages = &me.ctx.pages;
    let caller = me.caller();
    if let Some(id) = form.non_blank("provider") {
        me.require_recent_sign_in()?;
        return provider::begin(&me.ctx, id, Intent::Link { session_id: me.session.id.clone() })
            .await;
    }
    let (outcome, done) = if form.has("unlink") {
        (pages.profile.unlink(caller, form.get("unlink")).await.map_err(Into::into), "unlink")
    } else if form.has("end_device") {
        let ended = pages.devices.end_own(caller, form.get("end_device")).await;
        (ended.map_err(Into::into), "end-device")
    } else if form.has("save") {
        let mut changes = OwnChanges::default();
        changes.name = Some(form.get("name").trim().to_owned());
        changes.username = form.non_blank("username").map(str::to_owned);
        (pages.profile.edit(caller, changes).await.map(drop), "save")
    } else {
        return Err(PageError::NotFound);
    };
    match outcome.map_err(PageError::from) {
        // A second click finds the link or the device gone, which is what the user wanted.
        Ok(()) | Err(PageError::NotFound) => Ok(redirect(&format!("/account?done={done}"))),
        Err(error) => Err(error),
    }
}

/// `typed` is a profile that was refused, and is shown again.
pub(super) async fn show(ctx: &PageRequest, me: &SignedIn, typed: Option<&Form>) -> PageResult {
    let user = &*me.caller().user;
    let profile = &user.profile;
    let username = profile.username.as_ref().map_or("", |name| name.as_str());
    let is_third_party = |link: &&Provider| !RESERVED_PROVIDERS.contains(&link.id.as_str());
    let is_unlinked = |id: &&String| profile.providers.iter().all(|link| link.id != **id);
    ctx.render(&AccountPage {
        ctx,
        user,
        name: typed.map_or(profile.name.as_deref().unwrap_or_default(), |form| form.get("name")),
        username: typed.map_or(username, |form| form.get("username")),
        contacts: Channel::ALL
            .into_iter()
            .filter_map(|channel| contact_row(ctx, user, channel))
            .collect(),
        linked: profile.providers.iter().filter(is_third_party).collect(),
        linkable: ctx.pages.provider_ids().iter().filter(is_unlinked).collect(),
        factors: (ctx.pages.factors.as_ref().map(|factors| &factors.own))
            .filter(|own| own.policy().enabled || !user.factors.is_empty()),
        devices: device_rows(ctx.pages.devices.list(&profile.sub).await?, &me.session.device_id),
        sign_ins: ctx.pages.history.list(&profile.sub, None, RECENT_SIGN_INS).await?,
    })
}

/// `None` if the user has no such address, and could not add one.
fn contact_row(ctx: &PageRequest, user: &User, channel: Channel) -> Option<ContactRow> {
    let profile = &user.profile;
    let (label, address) = match channel {
        Channel::Mail => (ctx.t("email"), profile.email.as_ref().map(ToString::to_string)),
        Channel::Sms => (ctx.t("phone"), profile.phone_number.as_ref().map(ToString::to_string)),
    };
    let page = ctx.pages.channels().contains(&channel).then(|| channel.noun());
    let is_unverified = address.is_some()
        && match channel {
            Channel::Mail => !profile.email_verified,
            Channel::Sms => user.only_claims(channel),
        };
    (address.is_some() || page.is_some()).then_some(ContactRow {
        label,
        address,
        is_unverified,
        page,
    })
}

/// This browser first, and then the most recently used.
fn device_rows(sessions: Vec<Device>, current: &str) -> Vec<DeviceRow> {
    let mut rows: Vec<DeviceRow> = Vec::new();
    for Device { session, user_agent, last_seen, .. } in sessions {
        match rows.iter_mut().find(|row| row.id == session.device_id) {
            Some(row) => {
                row.clients.push(session.client_id);
                row.last_seen = row.last_seen.max(last_seen);
            }
            None => rows.push(DeviceRow {
                is_current: session.device_id == current,
                id: session.device_id,
                user_agent,
                clients: vec![session.client_id],
                last_seen,
            }),
        }
    }
    rows.sort_by_key(|row| Reverse((row.is_current, row.last_seen)));
    rows
}
