use anyhow::Result;
use clap::Subcommand;
use userme_ports::{SigningKeyStore, TokenSigner};

use crate::{output, wiring::Wiring};

#[derive(Subcommand)]
pub(crate) enum KeysCommand {
    /// Make a new signing key, and print its id; tokens of the old one last until they expire
    Rotate {
        /// End the tokens of all older keys within 5 seconds, as after a leak
        #[arg(long)]
        revoke_old: bool,
    },
}

pub(super) async fn run(
    KeysCommand::Rotate { revoke_old }: KeysCommand,
    wiring: &Wiring,
) -> Result<()> {
    let kid = wiring.signer()?.rotate().await?;
    if revoke_old {
        wiring.store.withdraw(wiring.clock.now()).await?;
    }
    Ok(output::line(kid)?)
}
