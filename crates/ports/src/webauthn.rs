use userme_domain::Passkey;

/// The start of a registration or an authentication.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Ceremony {
    /// The `publicKey` options for the browser, as JSON with binary values in base64url.
    pub options: String,
    /// Stays on the server, and finishes the ceremony once.
    pub state: String,
}

/// Why a ceremony failed. The text is for the operator.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct PasskeyError(pub String);

/// The relying party's side of WebAuthn. Every ceremony requires user verification.
///
/// A `response` is the browser's credential, as JSON with binary values in base64url.
#[cfg_attr(feature = "mock", mockall::automock)]
pub trait WebAuthn: Send + Sync {
    /// The domain that passkeys are made for.
    fn relying_party(&self) -> String;

    /// Asks for a discoverable passkey, on a device that holds none of `existing`.
    fn begin_registration(
        &self,
        handle: &str,
        name: &str,
        existing: &[Passkey],
    ) -> Result<Ceremony, PasskeyError>;

    /// The new passkey.
    fn finish_registration(&self, state: &str, response: &str) -> Result<Passkey, PasskeyError>;

    /// Asks for one of `allowed`, or with none for any passkey of this relying party.
    fn begin_authentication(&self, allowed: &[Passkey]) -> Result<Ceremony, PasskeyError>;

    /// Whose passkey the response claims to be. Nothing has been checked yet.
    fn user_handle(&self, response: &str) -> Option<String>;

    /// The one of `passkeys` that has signed, with its new signature counter.
    fn finish_authentication(
        &self,
        state: &str,
        response: &str,
        passkeys: &[Passkey],
    ) -> Result<Passkey, PasskeyError>;
}
