//! Names for the ids in the audit trail and in notes, which hold only ids so that they can outlive a user.

use std::collections::HashMap;

use userme_app::UserError;
use userme_domain::{Profile, Sub};

use crate::{Console, context::PageContext};

pub(crate) struct Names(HashMap<String, Option<Profile>>);

/// Who did something, as a page shows it.
pub(crate) struct ActorLabel {
    pub(crate) name: String,
    /// Such as their role. It may be empty.
    pub(crate) detail: String,
}

impl Names {
    pub(crate) async fn load(console: &Console, ids: Vec<&str>) -> Result<Self, UserError> {
        let mut profiles = HashMap::new();
        for id in ids {
            if !profiles.contains_key(id) {
                let profile = match console.find.get(&Sub::from_stored(id.to_owned())).await {
                    Err(UserError::NotFound(_)) => None,
                    found => Some(found?.profile),
                };
                profiles.insert(id.to_owned(), profile);
            }
        }
        Ok(Self(profiles))
    }

    /// The user's profile, or `None` if they have been deleted.
    pub(crate) fn user(&self, sub: &Sub) -> Option<&Profile> {
        self.0.get(sub.as_str())?.as_ref()
    }

    pub(crate) fn actor(&self, ctx: &PageContext, actor: &str) -> ActorLabel {
        let (kind, id) = actor.split_once(':').unwrap_or((actor, ""));
        let person = || match self.0.get(id) {
            Some(Some(profile)) => ctx.display_name(profile).to_owned(),
            _ => id.to_owned(),
        };
        let (name, detail) = match kind {
            "admin" => (person(), ctx.t("profile-role-administrator")),
            "support" => (person(), ctx.t("profile-role-support")),
            "user" => (person(), ctx.t("actor-owner")),
            "key" => (id.to_owned(), ctx.t("actor-key")),
            "issuer" => (id.to_owned(), ctx.t("actor-issuer")),
            // In a container the account often has only a number.
            "cli" if id.starts_with("uid ") || id == "unknown" => {
                (ctx.t("actor-command"), String::new())
            }
            "cli" => (ctx.t("actor-command"), id.to_owned()),
            "phone holder" => (ctx.t("actor-phone-holder"), String::new()),
            "expiry" => (ctx.t("actor-expiry"), String::new()),
            _ => (actor.to_owned(), String::new()),
        };
        ActorLabel { name, detail }
    }
}

/// The id of the user whom an actor's name stands for.
pub(crate) fn id_in(actor: &str) -> Option<&str> {
    let (kind, id) = actor.split_once(':')?;
    ["admin", "support", "user"].contains(&kind).then_some(id)
}
