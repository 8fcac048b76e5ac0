//! Sign-ins that wait for their second step.

use chrono::TimeDelta;
use serde::{Deserialize, Serialize};
use userme_domain::{Invalid, PasswordHash, User, random_text};
use userme_ports::StoreError;

use super::{
    authenticated::{Authenticated, Credential},
    deferred::Deferred,
    outcome::{Challenge, Target},
};
use crate::{
    AuthError, Origin, RequestContext,
    ephemeral::{Ephemeral, Key, Record},
    mfa::TotpSecret,
};

const LIFETIME: TimeDelta = TimeDelta::minutes(10);
const TRIES: i32 = 5;

#[derive(Serialize, Deserialize)]
pub(super) struct PendingSignIn {
    pub(super) credential: Credential,
    pub(super) target: Target,
    pub(super) client_id: Option<String>,
    pub(super) device_id: Option<String>,
    /// The hash that a password has matched, and a newer one to store in its place.
    pub(super) rehash: Option<[String; 2]>,
    pub(super) deferred: Option<Deferred>,
    /// The app that a user must add, who needs a factor and has none.
    pub(super) enrolment: Option<TotpSecret>,
}

impl Record for PendingSignIn {}

impl PendingSignIn {
    pub(super) async fn start(
        records: &Ephemeral,
        Authenticated { user, credential, password, deferred }: Authenticated,
        target: Target,
        context: &RequestContext,
        must_enrol: bool,
    ) -> Result<Challenge, StoreError> {
        let rehash = password.filter(|(matched, new)| matched != new);
        let pending = Self {
            credential,
            target,
            client_id: context.client_id.clone(),
            device_id: context.origin.device_id.clone(),
            rehash: rehash
                .map(|(matched, new)| [matched, new].map(|hash| hash.reveal().to_owned())),
            deferred,
            enrolment: must_enrol.then(TotpSecret::generate),
        };
        let token = random_text::<32>();
        records.put(&key(&token), &pending, LIFETIME).await?;
        Ok(Challenge { token, expires_in: LIFETIME, methods: user.factors.kinds(), must_enrol })
    }

    /// The sign-in as it goes on, now that `user` has given their `second_factor`.
    pub(super) fn answered(
        self,
        user: User,
        second_factor: &str,
        origin: &Origin,
    ) -> (Authenticated, Target, RequestContext) {
        let Self { mut credential, target, client_id, device_id, rehash, .. } = self;
        credential.second_factor = Some(second_factor.to_owned());
        let password = rehash.map(|hashes| hashes.map(PasswordHash::from_stored));
        let password = password.filter(|[matched, _]| user.password_hash.as_ref() == Some(matched));
        let password = password.map(|[matched, new]| (matched, new));
        let context = RequestContext { client_id, origin: Origin { device_id, ..origin.clone() } };
        (Authenticated { user, credential, password, deferred: None }, target, context)
    }

    /// It counts no try.
    pub(super) async fn read(records: &Ephemeral, token: &str) -> Result<Self, AuthError> {
        Ok(records.get(&key(token)).await?.ok_or_else(invalid_token)?)
    }

    /// Counts one try at the second step.
    pub(super) async fn try_once(records: &Ephemeral, token: &str) -> Result<Self, AuthError> {
        Ok(records.get_at_most(&key(token), TRIES).await?.ok_or_else(invalid_token)?)
    }

    pub(super) async fn consume(records: &Ephemeral, token: &str) -> Result<Self, AuthError> {
        match records.get(&key(token)).await? {
            Some(pending) if records.remove(&key(token)).await? => Ok(pending),
            _ => Err(invalid_token().into()),
        }
    }
}

fn key(token: &str) -> Key<PendingSignIn> {
    Key::new(&["challenge", token])
}

pub(super) fn invalid_token() -> Invalid {
    Invalid::new("mfa_token", "is unknown, expired or used up; sign in again")
}
