//! `[mfa]`: second factors.

use serde::Deserialize;
use userme_domain::{Group, Invalid};

use crate::{checks::require, values::list};

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Mfa {
    pub enabled: bool,
    pub required_for_administrators: bool,
    #[serde(deserialize_with = "list")]
    pub required_for_groups: Vec<String>,
    /// `None`: the host of the built-in issuer.
    pub passkey_domain: Option<String>,
}

impl Mfa {
    pub(crate) fn check(&self) -> Result<(), Invalid> {
        let groups = "mfa.required_for_groups";
        let needs = "needs mfa.enabled, or no one could add the factor";
        require(
            self.enabled || !self.required_for_administrators,
            "mfa.required_for_administrators",
            needs,
        )?;
        require(self.enabled || self.required_for_groups.is_empty(), groups, needs)?;
        let are_ids = self
            .required_for_groups
            .iter()
            .all(|id| Group::parse(id).is_ok_and(|group| group.id == *id));
        require(are_ids, groups, "must list the ids of groups")
    }
}
