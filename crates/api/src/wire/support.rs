use serde::Serialize;
use userme_app::support::{Diagnosis, Lock};
use userme_domain::{Note, User};
use userme_ports::SignInEvent;
use utoipa::ToSchema;

use super::Time;

/// A limit that refuses a user now.
#[derive(Serialize, ToSchema)]
#[schema(as = Lock)]
pub(crate) struct LockBody {
    /// `wrong_passwords`, `wrong_codes`, `code_requests`, or `shared_address`, which an unlock does not clear.
    cause: &'static str,
    /// The IP address that is refused. Absent if all are, but those from which the user has signed in before.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    address: Option<String>,
    #[schema(value_type = String, format = DateTime)]
    until: Time,
}

impl From<&Lock> for LockBody {
    fn from(lock: &Lock) -> Self {
        let address = lock.address.map(|address| address.to_string());
        Self { cause: lock.cause.as_str(), address, until: Time(lock.until) }
    }
}

/// A failed sign-in, or what became of a code or an invitation. Its texts are empty when unknown.
#[derive(Serialize, ToSchema)]
#[schema(as = SignInEvent)]
struct EventBody<'a> {
    #[schema(value_type = String, format = DateTime)]
    at: Time,
    #[schema(example = "wrong_password")]
    kind: &'static str,
    #[schema(example = "password")]
    method: &'a str,
    detail: &'a str,
    address: &'a str,
}

/// Why a user may be unable to sign in.
#[derive(Serialize, ToSchema)]
#[schema(as = Diagnosis)]
pub struct DiagnosisBody<'a> {
    status: &'static str,
    /// Whether there is a password here to sign in with.
    has_password: bool,
    locks: Vec<LockBody>,
    /// Newest first.
    events: Vec<EventBody<'a>>,
}

impl<'a> DiagnosisBody<'a> {
    pub fn new(user: &User, diagnosis: &'a Diagnosis) -> Self {
        let event = |event: &'a SignInEvent| EventBody {
            at: Time(event.at),
            kind: event.kind.as_str(),
            method: &event.method,
            detail: &event.detail,
            address: &event.address,
        };
        Self {
            status: user.profile.status.as_str(),
            has_password: user.password_hash.is_some(),
            locks: diagnosis.locks.iter().map(LockBody::from).collect(),
            events: diagnosis.events.iter().map(event).collect(),
        }
    }
}

/// What staff wrote about a user, who never sees it.
#[derive(Serialize, ToSchema)]
#[schema(as = Note)]
pub struct NoteBody<'a> {
    id: i64,
    #[schema(value_type = String, format = DateTime)]
    at: Time,
    /// Named as in the audit trail.
    author: &'a str,
    text: &'a str,
    is_block_reason: bool,
}

impl<'a> From<&'a (i64, Note)> for NoteBody<'a> {
    fn from((id, note): &'a (i64, Note)) -> Self {
        let Note { at, author, text, is_block_reason, .. } = note;
        Self { id: *id, at: Time(*at), author, text, is_block_reason: *is_block_reason }
    }
}
