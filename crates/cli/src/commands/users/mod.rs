mod access;
mod export;
mod fields;
mod import;
mod list;
mod search;
mod show;
mod support;
mod target;

use std::io::{IsTerminal, stdin};

use anyhow::{Result, ensure};
use clap::Subcommand;
use serde_json::json;
use userme_app::EditRequest;
use userme_domain::{Profile, Sub};

use self::{show::show, target::Target};
use crate::{operator::operator, output, service::Service};

#[derive(Subcommand)]
pub(crate) enum UsersCommand {
    /// Create or update users from JSON, JSON Lines, CSV or xlsx
    Import(import::ImportArguments),
    /// Write every user in a form that import reads back whole
    Export(export::ExportArguments),
    /// List users
    List(list::ListArguments),
    /// Find users by part of a name, a phone's last digits or @domain
    Search(search::SearchArguments),
    /// List the groups, with their sizes
    Groups(search::GroupsArguments),
    /// Show a user
    Get(Target),
    /// Create a user
    Create {
        /// Their id [default: a new one]
        #[arg(long, value_parser = Sub::parse)]
        sub: Option<Sub>,
        #[command(flatten)]
        fields: fields::Fields,
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
    /// Change some fields of a user; an empty value clears one
    Update {
        #[command(flatten)]
        target: Target,
        #[command(flatten)]
        fields: fields::Fields,
    },
    /// Refuse a user from their next request on
    Block {
        #[command(flatten)]
        target: Target,
        /// Why; it is kept as a note, which the user never sees
        #[arg(long, value_name = "TEXT")]
        reason: Option<String>,
    },
    /// Let a blocked user in again
    Unblock(Target),
    /// Show why a user cannot sign in: their locks, failed sign-ins and codes
    Diagnose(Target),
    /// Clear a user's lock after too many wrong passwords or codes
    Unlock(Target),
    /// List, add or remove private notes on a user
    Notes(support::NotesArguments),
    /// Mail a user a link to set their password; an unknown email becomes a new user
    Invite(support::InviteArguments),
    /// End every token issued to a user so far, by any issuer
    SignOut {
        #[command(flatten)]
        target: Target,
        /// End only the sessions of this device
        #[arg(long, value_name = "DEVICE_ID")]
        device: Option<String>,
    },
    /// List a user's sessions
    Devices(Target),
    /// Set a user's password, from a prompt or standard input, and sign them out
    SetPassword(Target),
    /// Remove a user's second factors, and sign them out
    ResetMfa(Target),
    /// Remove a user and their personal data, and end their tokens
    Delete {
        #[command(flatten)]
        target: Target,
        /// Do not ask on a terminal
        #[arg(long, short)]
        yes: bool,
    },
}

pub(crate) async fn run(command: UsersCommand, service: &dyn Service) -> Result<()> {
    let edit = service.edit();
    let region = service.settings().phone_region;
    match command {
        UsersCommand::Import(arguments) => import::run(arguments, service).await,
        UsersCommand::Export(arguments) => export::run(arguments, service).await,
        UsersCommand::List(arguments) => list::run(arguments, service).await,
        UsersCommand::Search(arguments) => search::users(arguments, service).await,
        UsersCommand::Groups(arguments) => search::groups(arguments, service).await,
        UsersCommand::Get(target) => {
            show(&service.find().resolve(&target.user).await?, target.json)
        }
        UsersCommand::Create { sub, fields, json } => {
            ensure!(
                sub.is_some() || fields.name_someone(),
                "give at least one of --sub, --username, --email and --phone"
            );
            let blank = Profile::new(sub.unwrap_or_else(Sub::generate));
            show(
                &edit
                    .create(
                        &operator(),
                        Some(blank.sub.clone()),
                        fields.into_patch(&blank, region)?,
                    )
                    .await?,
                json,
            )
        }
        UsersCommand::Update { target, fields } => {
            let profile = service.find().resolve(&target.user).await?.profile;
            let patch = fields.into_patch(&profile, region)?;
            ensure!(patch != Default::default(), "give a field to change; --help lists them");
            let mut request = EditRequest::new(operator(), profile.sub.clone());
            // These lists were made from the profile as it was read.
            request.if_version = (patch.groups.is_some() || patch.providers.is_some())
                .then(|| vec![profile.version()]);
            show(&edit.update(&request, patch).await?, target.json)
        }
        UsersCommand::Block { target, reason } => {
            let request = target.request(service).await?;
            let user = service.support().notes.block(&request, &reason.unwrap_or_default()).await?;
            target.confirm(&user, user.profile.status)
        }
        UsersCommand::Unblock(target) => {
            let user = edit.unblock(&target.request(service).await?).await?;
            target.confirm(&user, user.profile.status)
        }
        UsersCommand::SignOut { target, device } => access::sign_out(target, device, service).await,
        UsersCommand::Diagnose(target) => support::diagnose(target, service).await,
        UsersCommand::Unlock(target) => support::unlock(target, service).await,
        UsersCommand::Notes(arguments) => support::notes(arguments, service).await,
        UsersCommand::Invite(arguments) => support::invite(arguments, service).await,
        UsersCommand::Devices(target) => access::devices(target, service).await,
        UsersCommand::SetPassword(target) => access::set_password(target, service).await,
        UsersCommand::ResetMfa(target) => access::reset_mfa(target, service).await,
        UsersCommand::Delete { target, yes } => {
            let request = target.request(service).await?;
            ensure!(
                yes || !stdin().is_terminal()
                    || agreed(&format!("Delete {} (id {}) for good?", target.user, request.sub))?,
                "nothing was deleted"
            );
            edit.delete(&request).await?;
            Ok(match target.json {
                true => output::json(&json!({"sub": request.sub.as_str(), "deleted": true})),
                false => output::line(format_args!("{} is deleted", request.sub)),
            }?)
        }
    }
}

fn agreed(question: &str) -> Result<bool> {
    output::note(format_args!("{question} [y/N]"));
    let mut answer = String::new();
    stdin().read_line(&mut answer)?;
    Ok(matches!(answer.trim().to_lowercase().as_str(), "y" | "yes"))
}
