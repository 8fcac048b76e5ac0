//! Second factors, on the chosen ports.

use std::sync::Arc;

use anyhow::{Result, ensure};
use userme_app::mfa::SecondFactors;
use userme_cli::Service;
use userme_ports::Storage;

use crate::hooks::Ports;

impl Ports {
    /// What the settings cannot know, since a hook may bring the store.
    pub(crate) fn check_mfa(&self) -> Result<()> {
        ensure!(
            !self.settings().mfa.enabled || self.second_factors().is_some(),
            "mfa.enabled needs Storage::stash and Storage::factors, and this program has a store of its own without that"
        );
        Ok(())
    }

    /// Also while `mfa.enabled` is off, since a factor that is stored is still asked for.
    pub(crate) fn second_factors(&self) -> Option<SecondFactors> {
        let settings = self.settings();
        let Storage { factors, stash, counters, sessions, .. } = self.storage.clone();
        let (policy, sealer) = (settings.mfa_policy(), self.sealer.clone());
        let shared =
            SecondFactors::new(policy, self.edit(), factors?, sealer, stash?, counters, sessions)
                .with_sender(self.outbox.clone(), &settings.code_policy());
        Some(match settings.relying_party() {
            Some(party) => shared.with_passkeys(Arc::new(party)),
            None => shared,
        })
    }
}
