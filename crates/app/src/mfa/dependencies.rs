use std::sync::Arc;

use userme_ports::{
    CodeSender, Counters, EphemeralStore, FactorStore, SecretSealer, SessionStore, WebAuthn,
};

use super::{
    code_check::CodeCheck, enrolment::Enrolment, passkeys::PasskeyCeremonies, policy::MfaPolicy,
    stored_factors::StoredFactors,
};
use crate::{
    AuthError, EditUsers,
    account::SudoTokens,
    ephemeral::Ephemeral,
    known_sources::KnownSources,
    rate_limit::RateLimiter,
    session::RecentSignIn,
    verification::{CodePolicy, Notices},
};

/// What the use cases of second factors are built from. Each constructor keeps only the parts that it uses.
#[derive(Clone)]
pub struct SecondFactors {
    pub(crate) policy: MfaPolicy,
    pub(crate) edit: EditUsers,
    pub(crate) codes: CodeCheck,
    pub(crate) enrolment: Enrolment,
    /// `None` where no passkey can work, as under an IP address.
    pub(crate) passkeys: Option<PasskeyCeremonies>,
    pub(crate) recent_sign_in: RecentSignIn,
    pub(crate) known_sources: KnownSources,
    pub(crate) records: Ephemeral,
}

impl SecondFactors {
    pub fn new(
        policy: MfaPolicy,
        edit: EditUsers,
        store: Arc<dyn FactorStore>,
        sealer: Arc<dyn SecretSealer>,
        records: Arc<dyn EphemeralStore>,
        counters: Arc<dyn Counters>,
        sessions: Arc<dyn SessionStore>,
    ) -> Self {
        let (find, _, clock) = edit.ports();
        let sudo_tokens = SudoTokens::new(counters.clone(), clock.clone());
        Self {
            codes: CodeCheck {
                stored: StoredFactors { find: find.clone(), store, sealer: sealer.clone() },
                edit: edit.clone(),
                limiter: RateLimiter::new(counters.clone(), clock.clone()),
                clock: clock.clone(),
                notices: None,
            },
            enrolment: Enrolment {
                service: policy.name.clone(),
                find,
                edit: edit.clone(),
                sealer,
                clock: clock.clone(),
                notices: None,
            },
            passkeys: None,
            recent_sign_in: RecentSignIn { sudo_tokens, sessions, clock: clock.clone() },
            known_sources: KnownSources::new(counters, clock.clone()),
            records: Ephemeral::new(records, clock),
            policy,
            edit,
        }
    }

    pub fn with_passkeys(self, webauthn: Arc<dyn WebAuthn>) -> Self {
        let CodeCheck { stored, limiter, clock, .. } = self.codes.clone();
        let records = self.records.clone();
        Self {
            passkeys: Some(PasskeyCeremonies { webauthn, stored, records, limiter, clock }),
            ..self
        }
    }

    /// Lets it tell users of changes to their factors.
    pub fn with_sender(mut self, sender: Arc<dyn CodeSender>, policy: &CodePolicy) -> Self {
        self.codes.notices = Some(Notices::new(sender, policy));
        self.enrolment.notices = self.codes.notices.clone();
        self
    }

    /// Encrypts the secrets that were stored before there was a key for that.
    pub async fn encrypt_plain_secrets(&self) -> Result<(), AuthError> {
        self.codes.stored.encrypt_plain_secrets().await
    }
}
