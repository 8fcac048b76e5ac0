use anyhow::{Context, Result, ensure};
use clap::Subcommand;
use userme_app::authn::CONSOLE_LINK_LIFETIME;
use userme_domain::{Status, User};

use crate::{output, service::Service};

#[derive(Subcommand)]
pub(crate) enum ConsoleCommand {
    /// Print a link that signs an administrator or a member of support in to the console, once
    Link {
        /// Their id, username, email or phone
        user: String,
    },
}

pub(crate) async fn run(
    ConsoleCommand::Link { user }: ConsoleCommand,
    service: &dyn Service,
) -> Result<()> {
    let user = service.find().resolve(&user).await?;
    let sub = &user.profile.sub;
    ensure!(
        user.profile.status == Status::Active,
        "{sub} is {}, and so not an active administrator",
        user.profile.status
    );
    ensure!(
        user.role().is_some(),
        "{sub} is not an active administrator; `users update {sub} --internal-user-type administrator` makes one, and `--support` a member of support"
    );
    output::line(link(service, &user).await?)?;
    output::note(format_args!(
        "It works once, within {} minutes.",
        CONSOLE_LINK_LIFETIME.num_minutes()
    ));
    if !service.settings().console.enabled {
        output::note("warning: console.enabled is off in these settings");
    }
    Ok(())
}

pub(super) async fn link(service: &dyn Service, user: &User) -> Result<String> {
    let access = service.console_access().context("this program's store cannot keep a link")?;
    Ok(userme_console::link(&service.settings().console_origin(), &access.link(user).await?))
}
