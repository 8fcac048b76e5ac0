//! Sessions, and the ways in which a user's tokens end.

use base64::{Engine, prelude::BASE64_URL_SAFE_NO_PAD};
use chrono::TimeDelta;

use crate::{PasswordHash, Timestamp, User};

/// The client of every browser's session. No token is issued for it.
pub const BROWSER_CLIENT: &str = "userme:browser";

const TICK: TimeDelta = TimeDelta::microseconds(1);

/// One sign-in, as far as the login check needs it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Session {
    pub id: String,
    pub client_id: String,
    pub device_id: String,
    /// The session is over once the user's `signed_out_at` reaches this.
    pub counts_from: Timestamp,
}

/// When each of a user's sessions ends unless it is refreshed, by session id. A store may leave it empty.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct SessionExpiries(Box<[(String, Timestamp)]>);

impl SessionExpiries {
    pub fn of(&self, session_id: &str) -> Option<Timestamp> {
        self.0.iter().find(|(id, _)| id == session_id).map(|(_, time)| *time)
    }
}

impl FromIterator<(String, Timestamp)> for SessionExpiries {
    fn from_iter<I: IntoIterator<Item = (String, Timestamp)>>(expiries: I) -> Self {
        Self(expiries.into_iter().collect())
    }
}

/// A session as its user sees it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Device {
    pub session: Session,
    pub user_agent: String,
    pub first_seen: Timestamp,
    pub last_seen: Timestamp,
    /// When it ends, unless it is refreshed.
    pub expires_at: Timestamp,
}

/// `BYTES` random bytes, as text that is safe in a URL.
pub fn random_text<const BYTES: usize>() -> String {
    BASE64_URL_SAFE_NO_PAD.encode(rand::random::<[u8; BYTES]>())
}

/// Six digits. The first is never 0, which a client that sends a number would lose.
pub fn random_code() -> String {
    rand::random_range(100_000..=999_999).to_string()
}

impl User {
    pub fn has_session(&self, id: &str) -> bool {
        self.sessions
            .iter()
            .any(|session| session.id == id && Some(session.counts_from) > self.signed_out_at)
    }

    pub fn session_has_expired(&self, id: &str, now: Timestamp) -> bool {
        self.session_expiries.of(id).is_some_and(|time| time <= now)
    }

    /// Takes the place of the device's earlier session, and of the client's oldest ones beyond `cap`.
    pub fn start_session(
        &mut self,
        client_id: &str,
        device_id: Option<&str>,
        cap: usize,
        now: Timestamp,
    ) -> Session {
        self.drop_ended_sessions();
        self.sessions.retain(|session| {
            session.client_id != client_id || Some(session.device_id.as_str()) != device_id
        });
        let mut excess =
            (self.sessions.iter().filter(|session| session.client_id == client_id).count() + 1)
                .saturating_sub(cap);
        self.sessions.retain(|session| {
            let ends = excess > 0 && session.client_id == client_id;
            excess -= usize::from(ends);
            !ends
        });
        let id = random_text::<15>();
        let device_id = device_id.unwrap_or(&id).to_owned();
        // Another replica's clock may have put the last sign-out in the future.
        let counts_from = self.signed_out_at.map_or(now, |time| now.max(time + TICK));
        let session = Session { id, client_id: client_id.to_owned(), device_id, counts_from };
        self.sessions.push(session.clone());
        self.profile.last_login = Some(now);
        session
    }

    /// Makes room for one more session under the client's `cap`, by ending those that were used longest ago.
    pub fn end_least_recently_used(
        &mut self,
        client_id: &str,
        device_id: Option<&str>,
        cap: usize,
        devices: &[Device],
    ) {
        self.drop_ended_sessions();
        let counts = |session: &&Session| {
            session.client_id == client_id && Some(session.device_id.as_str()) != device_id
        };
        let last_seen = |id: &String| {
            devices.iter().find(|device| device.session.id == *id).map(|device| device.last_seen)
        };
        let mut ids: Vec<String> =
            self.sessions.iter().filter(counts).map(|session| session.id.clone()).collect();
        ids.sort_by_key(last_seen);
        ids.truncate((ids.len() + 1).saturating_sub(cap));
        self.sessions.retain(|session| !ids.contains(&session.id));
    }

    /// Ends the tokens issued, and the sessions begun, up to `time`. It never revives any.
    pub fn end_tokens_through(&mut self, time: Timestamp) {
        self.signed_out_at = self.signed_out_at.max(Some(time));
        self.drop_ended_sessions();
    }

    /// Ends the tokens without a session that were issued up to `time`, and every session but those to `keep`.
    pub fn sign_out(&mut self, time: Timestamp, keep: impl Fn(&Session) -> bool) {
        self.drop_ended_sessions();
        self.sessions.retain(keep);
        self.sessions
            .iter_mut()
            .for_each(|session| session.counts_from = session.counts_from.max(time + TICK));
        self.end_tokens_through(time);
    }

    /// Signs the user out everywhere but in the session `keep`.
    pub fn change_password(&mut self, hash: PasswordHash, now: Timestamp, keep: Option<&str>) {
        self.password_hash = Some(hash);
        (self.profile.has_password, self.profile.password_updated_at) = (true, Some(now));
        self.sign_out(now, |session| Some(session.id.as_str()) == keep);
    }

    fn drop_ended_sessions(&mut self) {
        self.sessions.retain(|session| Some(session.counts_from) > self.signed_out_at);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Profile, Sub};

    fn at(seconds: i64) -> Timestamp {
        Timestamp::from_timestamp(seconds, 0).unwrap()
    }

    #[test]
    fn the_cap_ends_the_clients_oldest_and_a_device_has_one_session() {
        let mut user = User::new(Profile::new(Sub::generate()));
        for (client, device) in
            [("ios", "a"), ("web", "a"), ("web", "b"), ("web", "a"), ("web", "c")]
        {
            user.start_session(client, Some(device), 2, at(1));
        }
        let kept: Vec<_> = user
            .sessions
            .iter()
            .map(|session| format!("{} {}", session.client_id, session.device_id))
            .collect();
        assert_eq!(kept, ["ios a", "web a", "web c"]);
    }

    #[test]
    fn a_sign_out_ends_what_came_before_it_whatever_the_clocks_say() {
        let mut user = User::new(Profile::new(Sub::generate()));
        let (kept, ahead) =
            (user.start_session("web", None, 9, at(1)), user.start_session("web", None, 9, at(99)));
        user.sign_out(at(50), |session| session.id == kept.id);
        let behind = user.start_session("web", None, 9, at(2));
        assert_eq!(
            [&kept, &ahead, &behind].map(|session| user.has_session(&session.id)),
            [true, false, true]
        );
        user.signed_out_at = Some(at(60));
        assert!(!user.has_session(&kept.id), "as plain SQL would do it");
    }
}
