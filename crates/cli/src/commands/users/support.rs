//! Locks, notes and invitations.

use std::time::Duration;

use anyhow::{Result, bail, ensure};
use clap::{Args, ValueEnum};
use userme_api::{DiagnosisBody, NoteBody};
use userme_app::{
    EditRequest, UserError,
    support::{INVITATION_LIFETIME, Lock},
};
use userme_domain::{Email, Note, format_time};
use userme_ports::{Language, SignInEvent, SignInEventKind};

use super::target::Target;
use crate::{operator::operator, output, service::Service};

/// Longer than one try at the mail server takes.
const MAIL_PATIENCE: Duration = Duration::from_secs(25);

#[derive(Args)]
pub(crate) struct NotesArguments {
    #[command(flatten)]
    target: Target,
    /// Add this note first
    #[arg(long, value_name = "TEXT")]
    add: Option<String>,
    /// Remove this note first
    #[arg(long, value_name = "ID")]
    remove: Option<i64>,
}

#[derive(Args)]
pub(crate) struct InviteArguments {
    #[command(flatten)]
    target: Target,
    /// The name to show, if a user has to be made
    #[arg(long)]
    name: Option<String>,
    /// The language of the mail
    #[arg(long, default_value = "en")]
    language: MailLanguage,
}

#[derive(Clone, Copy, ValueEnum)]
enum MailLanguage {
    En,
    Zh,
}

pub(super) async fn diagnose(target: Target, service: &dyn Service) -> Result<()> {
    let user = service.find().resolve(&target.user).await?;
    let diagnosis = service.support().lockouts.diagnose(&user).await?;
    if target.json {
        return Ok(output::json(&DiagnosisBody::new(&user, &diagnosis))?);
    }
    let password = if user.password_hash.is_some() { "a" } else { "no" };
    target.confirm(&user, format_args!("{}, and has {password} password", user.profile.status))?;
    diagnosis.locks.iter().try_for_each(|lock| output::line(describe(lock)))?;
    let header = ["TIME", "EVENT", "METHOD", "ADDRESS", "DETAIL"].map(str::to_owned);
    let row = |SignInEvent { at, kind, method, address, detail, .. }| {
        [format_time(at), kind.as_str().to_owned(), method, address, detail]
    };
    Ok(output::table([header].into_iter().chain(diagnosis.events.into_iter().map(row)))?)
}

pub(super) async fn unlock(target: Target, service: &dyn Service) -> Result<()> {
    let request = target.request(service).await?;
    for lock in service.support().lockouts.unlock(&request).await? {
        output::note(format_args!("warning: still {}", describe(&lock)));
    }
    target.confirm(&service.find().get(&request.sub).await?, "unlocked")
}

fn describe(lock: &Lock) -> String {
    let place = lock.address.map_or("new devices".into(), |address| address.to_string());
    format!("locked out until {} on {place}: {}", format_time(lock.until), lock.cause.as_str())
}

pub(super) async fn notes(arguments: NotesArguments, service: &dyn Service) -> Result<()> {
    let NotesArguments { target, add, remove } = arguments;
    let user = service.find().resolve(&target.user).await?;
    let request = EditRequest::new(operator(), user.profile.sub.clone());
    let notes = service.support().notes;
    if let Some(number) = remove {
        ensure!(notes.remove(&request, number).await?, "{} has no note {number}", request.sub);
    }
    if let Some(text) = add {
        notes.add(&request, &text).await?;
    }
    let notes = notes.list(&request.actor, &user).await?.unwrap_or_default();
    if target.json {
        return Ok(output::json(&notes.iter().map(NoteBody::from).collect::<Vec<_>>())?);
    }
    let header = ["ID", "TIME", "AUTHOR", "KIND", "TEXT"].map(str::to_owned);
    let row = |(number, note): (i64, Note)| {
        let kind = if note.is_block_reason { "block" } else { "note" };
        [number.to_string(), format_time(note.at), note.author, kind.into(), note.text]
    };
    Ok(output::table([header].into_iter().chain(notes.into_iter().map(row)))?)
}

pub(super) async fn invite(arguments: InviteArguments, service: &dyn Service) -> Result<()> {
    let InviteArguments { target, name, language } = arguments;
    let language = match language {
        MailLanguage::En => Language::English,
        MailLanguage::Zh => Language::Chinese,
    };
    let support = service.support();
    let Ok(invitations) = support.invitations() else {
        bail!("an invitation needs [mail] and the built-in issuer");
    };
    let user = match (service.find().resolve(&target.user).await, Email::parse(&target.user)) {
        (Err(UserError::NotFound(_)), Ok(email)) => {
            invitations.invite_email(&operator(), email, name.as_deref(), language).await?
        }
        (found, _) => {
            invitations.invite(&EditRequest::new(operator(), found?.profile.sub), language).await?
        }
    };
    let is_settled = tokio::time::timeout(MAIL_PATIENCE, service.outbox().drained()).await.is_ok();
    let events = support.lockouts.diagnose(&user).await?.events;
    let outcome = events.iter().find(|event| event.method == "invitation");
    ensure!(
        is_settled && outcome.is_none_or(|event| event.kind == SignInEventKind::Sent),
        "the mail server did not take the invitation for {}; run this again once it does",
        user.profile.sub
    );
    let hours = INVITATION_LIFETIME.num_hours();
    target.confirm(&user, format_args!("invited; the link works once, within {hours} hours"))
}
