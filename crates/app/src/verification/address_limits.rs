//! Limits for one email or phone that a stranger cannot use up for its owner.

use chrono::TimeDelta;
use userme_domain::{Address, User};
use userme_ports::StoreError;

use crate::{
    Origin,
    known_sources::{KnownSources, account_of},
    rate_limit::Limit,
};

const DAY: TimeDelta = TimeDelta::days(1);

/// Who asks about an address, as far as its limits care.
pub(super) struct Requester {
    address: String,
    /// The device or network that the address's user has signed in from, or else the request's network.
    source: String,
    is_known: bool,
}

impl Requester {
    pub(super) async fn identify(
        known_sources: &KnownSources,
        address: &Address,
        holder: Option<&User>,
        origin: &Origin,
    ) -> Result<Self, StoreError> {
        // With no user it is looked up all the same, so that the time taken does not tell.
        let account = holder.map(account_of).unwrap_or_default();
        let known = known_sources.find(&account, origin).await?;
        Ok(Self {
            address: address.key(),
            is_known: known.is_some(),
            source: known.unwrap_or_else(|| origin.network()),
        })
    }

    /// In a day, `per_source` from each source and `total` from all. A known source is held to the first alone.
    pub(super) fn daily(&self, what: &'static str, per_source: i32, total: i32) -> [Limit; 2] {
        [
            Limit::new(what, &format!("{} from {}", self.address, self.source), per_source, DAY),
            Limit::new(what, &self.address, total, DAY).exempt_if(self.is_known),
        ]
    }

    pub(super) fn is_known(&self) -> bool {
        self.is_known
    }
}
