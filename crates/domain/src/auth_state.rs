use compact_str::CompactString;
use smallvec::SmallVec;

use crate::{Refusal, Status, Timestamp, User, UserKey, VerifiedToken};

/// The few facts about a user that decide whether a token of theirs counts.
///
/// A cache holds this for every active user, so with one session it needs no heap allocation.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct AuthState {
    pub status: Status,
    pub user_source: Option<i32>,
    pub anonymous: bool,
    refuses_outside_tokens: bool,
    signed_out_at: Option<Timestamp>,
    sessions: SmallVec<[OpenSession; 1]>,
}

/// A session that no sign-out has ended.
#[derive(Debug, Clone, PartialEq, Eq)]
struct OpenSession {
    id: CompactString,
    /// In microseconds, as databases keep it, which is smaller than a `Timestamp`.
    expires_at: i64,
}

impl From<&User> for AuthState {
    fn from(user: &User) -> Self {
        let open =
            user.sessions.iter().filter(|session| Some(session.counts_from) > user.signed_out_at);
        Self {
            status: user.profile.status,
            user_source: user.profile.user_source,
            anonymous: user.is_anonymous(),
            refuses_outside_tokens: user.ownership.refuses_outside_tokens,
            signed_out_at: user.signed_out_at,
            sessions: open
                .map(|session| OpenSession {
                    id: session.id.as_str().into(),
                    expires_at: user
                        .session_expiries
                        .of(&session.id)
                        .map_or(i64::MAX, |end| end.timestamp_micros()),
                })
                .collect(),
        }
    }
}

impl AuthState {
    /// Refuses a token that a sign-out has ended, or whose session is over at `now`.
    pub fn check_not_ended(&self, token: &VerifiedToken, now: Timestamp) -> Result<(), Refusal> {
        let is_live = |id: &str| {
            self.sessions
                .iter()
                .any(|session| session.id == id && now.timestamp_micros() < session.expires_at)
        };
        match (&token.session, self.signed_out_at) {
            (Some(id), _) if !is_live(id) => Err(Refusal::SessionEnded),
            (None, Some(time)) if token.predates(time) => Err(Refusal::SignedOut(time)),
            _ => Ok(()),
        }
    }

    /// An outside issuer that names users by `sub` has no link for a hand-over to remove, so this refuses its tokens.
    pub fn check_not_handed_over(
        &self,
        token: &VerifiedToken,
        own_issuer: &str,
    ) -> Result<(), Refusal> {
        let is_claimants = self.refuses_outside_tokens
            && matches!(token.user, UserKey::Sub(_))
            && token.issuer.name != own_issuer;
        if is_claimants { Err(Refusal::Unlinked) } else { Ok(()) }
    }

    /// The bytes that it holds beyond its own size.
    pub fn heap_bytes(&self) -> usize {
        let list = if self.sessions.spilled() {
            self.sessions.capacity() * size_of::<OpenSession>()
        } else {
            0
        };
        let ids =
            self.sessions.iter().map(|session| &session.id).filter(|id| id.is_heap_allocated());
        list + ids.map(CompactString::capacity).sum::<usize>()
    }
}
