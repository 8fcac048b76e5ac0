//! The console's sessions and sign-in links. Their keys are no tokens, and open nothing else.

use chrono::TimeDelta;
use serde::{Deserialize, Serialize};
use userme_domain::{Authentication, Sub, User, UserKey, random_text};
use userme_ports::StoreError;

use crate::{
    FindUsers,
    ephemeral::{Ephemeral, Key, Record},
};

/// What the sign-in policy and the history call the console.
pub(super) const CONSOLE_CLIENT: &str = "console";
pub const CONSOLE_LINK_LIFETIME: TimeDelta = TimeDelta::minutes(15);
const SESSION_LIFETIME: TimeDelta = TimeDelta::hours(8);

#[derive(Serialize, Deserialize)]
struct Holder {
    sub: Sub,
    /// The user's `signed_out_at` in microseconds. A new password or a sign-out everywhere moves it.
    signed_out_at: i64,
    /// A block or a demotion moves it, even one that is undone before the next request.
    demotions: u32,
    /// How a session was authenticated. A link has not been used for that yet.
    authentication: Option<Authentication>,
}

impl Holder {
    fn of(user: &User) -> Self {
        let signed_out_at = user.signed_out_at.map_or(0, |time| time.timestamp_micros());
        Self {
            sub: user.profile.sub.clone(),
            signed_out_at,
            demotions: user.demotions(),
            authentication: None,
        }
    }

    fn is_current(&self, user: &User) -> bool {
        user.active_role().is_some()
            && self.signed_out_at == Self::of(user).signed_out_at
            && self.demotions == user.demotions()
            // An import gives a first factor without signing its user out.
            && (user.factors.is_empty()
                || self.authentication.as_ref().is_none_or(|how| how.second_factor.is_some()))
    }
}

impl Record for Holder {
    fn from_legacy(text: &str) -> Option<Self> {
        let (micros, sub) = text.split_once(' ')?;
        Some(Self {
            sub: Sub::from_stored(sub.to_owned()),
            signed_out_at: micros.parse().ok()?,
            demotions: 0,
            authentication: None,
        })
    }
}

/// Random keys of one kind, each of which stands for a member of staff for a while.
#[derive(Clone)]
pub(super) struct ConsoleKeys {
    find: FindUsers,
    records: Ephemeral,
    kind: &'static str,
    lifetime: TimeDelta,
}

impl ConsoleKeys {
    pub(super) fn sessions(find: FindUsers, records: Ephemeral) -> Self {
        Self { find, records, kind: "console visit", lifetime: SESSION_LIFETIME }
    }

    pub(super) fn links(find: FindUsers, records: Ephemeral) -> Self {
        Self { find, records, kind: "console link", lifetime: CONSOLE_LINK_LIFETIME }
    }

    pub(super) async fn issue(
        &self,
        user: &User,
        authentication: Option<&Authentication>,
    ) -> Result<String, StoreError> {
        let key = random_text::<32>();
        let holder = Holder { authentication: authentication.cloned(), ..Holder::of(user) };
        self.records.put(&self.key(&key), &holder, self.lifetime).await?;
        Ok(key)
    }

    /// A key that is refused once is removed, since a block in plain SQL leaves no other trace.
    pub(super) async fn user(&self, key: &str) -> Result<Option<User>, StoreError> {
        let Some(holder) = self.records.get(&self.key(key)).await? else { return Ok(None) };
        let user = self.find.by_key(&UserKey::Sub(holder.sub.clone())).await?;
        match user.filter(|user| holder.is_current(user)) {
            Some(user) => Ok(Some(user)),
            None => self.remove(key).await.map(|_| None),
        }
    }

    /// Of racing callers, exactly one gets `true`.
    pub(super) async fn remove(&self, key: &str) -> Result<bool, StoreError> {
        self.records.remove(&self.key(key)).await
    }

    fn key(&self, key: &str) -> Key<Holder> {
        Key::new(&[self.kind, key])
    }
}
