//! WebAuthn's ceremonies. Each one's state waits in the store, and works once.

use std::sync::Arc;

use chrono::TimeDelta;
use serde::{Deserialize, Serialize};
use userme_domain::{Factors, Passkey, Sub, User, excerpt, random_text};
use userme_ports::{Ceremony, Clock, PasskeyError, StoreError, WebAuthn};

use super::{stored_factors::StoredFactors, totp::account_name};
use crate::{
    AuthError, Origin,
    ephemeral::{Ephemeral, Key, Record},
    rate_limit::{Limit, RateLimiter},
};

/// Twice what the browser is given.
const LIFETIME: TimeDelta = TimeDelta::minutes(10);
/// Within [`LIFETIME`], for one user, or before sign-in for one IP address. Each stores a record.
const MAX_BEGUN: i32 = 300;
const MAX_RESPONSE_BYTES: usize = 32 * 1024;
const REGISTRATION: &str = "passkey registration";
const AUTHENTICATION: &str = "passkey authentication";

/// What the browser is asked.
#[non_exhaustive]
pub struct PasskeyPrompt {
    /// It comes back with the answer.
    pub ceremony: String,
    /// The `publicKey` options, as JSON.
    pub options: String,
}

/// What the browser has answered.
#[derive(Clone, Copy)]
pub struct PasskeyAnswer<'a> {
    pub ceremony: &'a str,
    /// The credential, as JSON.
    pub response: &'a str,
}

#[derive(Serialize, Deserialize)]
struct State(String);

impl Record for State {}

#[derive(Clone)]
pub(crate) struct PasskeyCeremonies {
    pub(super) webauthn: Arc<dyn WebAuthn>,
    pub(super) stored: StoredFactors,
    pub(super) records: Ephemeral,
    pub(super) limiter: RateLimiter,
    pub(super) clock: Arc<dyn Clock>,
}

impl PasskeyCeremonies {
    /// Those that were made for the present domain.
    pub(crate) fn usable(&self, user: &User) -> Vec<Passkey> {
        user.factors.passkeys_for(&self.webauthn.relying_party())
    }

    pub(super) async fn begin_registration(&self, user: &User) -> Result<PasskeyPrompt, AuthError> {
        let handle = user.passkey_handle();
        let begun =
            self.webauthn.begin_registration(&handle, account_name(user), &self.usable(user));
        self.keep(REGISTRATION, user.profile.sub.as_str(), begun).await
    }

    pub(super) async fn register(
        &self,
        user: &User,
        answer: PasskeyAnswer<'_>,
    ) -> Result<Passkey, AuthError> {
        let state = self.take(REGISTRATION, user.profile.sub.as_str(), answer).await?;
        self.webauthn.finish_registration(&state, answer.response).map_err(refused)
    }

    /// Asks for one of this user's passkeys.
    pub(crate) async fn ask(&self, user: &User) -> Result<PasskeyPrompt, AuthError> {
        let sub = user.profile.sub.as_str();
        self.limit(&format!("user {sub}")).await?;
        self.keep(AUTHENTICATION, sub, self.webauthn.begin_authentication(&self.usable(user))).await
    }

    pub(crate) async fn verify(
        &self,
        user: &User,
        answer: PasskeyAnswer<'_>,
    ) -> Result<User, AuthError> {
        let state = self.take(AUTHENTICATION, user.profile.sub.as_str(), answer).await?;
        self.check(&user.profile.sub, &state, answer.response).await
    }

    /// Asks for anyone's passkey.
    pub(crate) async fn ask_anyone(&self, origin: &Origin) -> Result<PasskeyPrompt, AuthError> {
        self.limit(&origin.network()).await?;
        self.keep(AUTHENTICATION, "", self.webauthn.begin_authentication(&[])).await
    }

    /// The user whose passkey has answered [`Self::ask_anyone`].
    pub(crate) async fn identify(&self, answer: PasskeyAnswer<'_>) -> Result<User, AuthError> {
        let state = self.take(AUTHENTICATION, "", answer).await?;
        let handle = self.webauthn.user_handle(answer.response).ok_or(AuthError::WrongPasskey)?;
        let sub =
            self.stored.store.passkey_holder(&handle).await?.ok_or(AuthError::WrongPasskey)?;
        self.check(&sub, &state, answer.response).await
    }

    async fn check(&self, sub: &Sub, state: &str, response: &str) -> Result<User, AuthError> {
        let check = |factors: &mut Factors| {
            let passkeys = factors.passkeys_for(&self.webauthn.relying_party());
            let used = self.webauthn.finish_authentication(state, response, &passkeys);
            factors.use_passkey(&used.map_err(refused)?, self.clock.now());
            Ok(())
        };
        self.stored.change(sub, check).await
    }

    async fn limit(&self, asker: &str) -> Result<(), AuthError> {
        self.limiter.acquire(&[Limit::new("passkey prompts", asker, MAX_BEGUN, LIFETIME)]).await?;
        Ok(())
    }

    async fn keep(
        &self,
        kind: &str,
        sub: &str,
        begun: Result<Ceremony, PasskeyError>,
    ) -> Result<PasskeyPrompt, AuthError> {
        let Ceremony { options, state } = begun.map_err(|cause| StoreError::Unexpected(cause.0))?;
        let ceremony = random_text::<32>();
        self.records.put(&Key::new(&[kind, sub, &ceremony]), &State(state), LIFETIME).await?;
        Ok(PasskeyPrompt { ceremony, options })
    }

    async fn take(
        &self,
        kind: &str,
        sub: &str,
        answer: PasskeyAnswer<'_>,
    ) -> Result<String, AuthError> {
        if answer.response.len() > MAX_RESPONSE_BYTES {
            return Err(AuthError::WrongPasskey);
        }
        let key: Key<State> = Key::new(&[kind, sub, answer.ceremony]);
        match self.records.get(&key).await? {
            Some(State(state)) if self.records.remove(&key).await? => Ok(state),
            _ => Err(AuthError::WrongPasskey),
        }
    }
}

fn refused(cause: PasskeyError) -> AuthError {
    tracing::info!(cause = excerpt(&cause.0), "a passkey was refused");
    AuthError::WrongPasskey
}
