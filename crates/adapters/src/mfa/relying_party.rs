//! WebAuthn, by webauthn-rs.

use std::fmt::Display;

use base64::{Engine, prelude::BASE64_URL_SAFE_NO_PAD as BASE64};
use serde::{Serialize, de::DeserializeOwned};
use serde_json::{Value, json};
use url::Url;
use userme_domain::Passkey;
use userme_ports::{Ceremony, PasskeyError, WebAuthn};
use webauthn_rs::prelude::{
    Credential, DiscoverableKey, Passkey as CheckedPasskey, PublicKeyCredential, Uuid, Webauthn,
    WebauthnBuilder,
};

/// Where the flags are in authenticator data, and the one that says that a passkey may be synced.
const FLAGS: usize = 32;
const BACKUP_ELIGIBLE: u8 = 1 << 3;

pub struct RelyingParty {
    id: String,
    webauthn: Webauthn,
}

impl RelyingParty {
    /// It serves those of `origins` that are under the domain `id`. `None` if none is.
    pub fn new(id: &str, name: &str, origins: &[Url]) -> Option<Self> {
        // The library would refuse the others too, but it logs an error for each.
        let mut origins = origins.iter().filter(|origin| is_under(origin, id));
        let first = WebauthnBuilder::new(id, origins.next()?).ok()?.rp_name(name);
        let webauthn = origins.fold(first, WebauthnBuilder::append_allowed_origin).build().ok()?;
        Some(Self { id: id.to_owned(), webauthn })
    }

    fn stored(&self, passkey: CheckedPasskey) -> Result<Passkey, PasskeyError> {
        Ok(Passkey {
            relying_party: self.id.clone(),
            credential_id: BASE64.encode(passkey.cred_id().as_slice()),
            credential: write(&Credential::from(passkey))?,
        })
    }
}

impl WebAuthn for RelyingParty {
    fn relying_party(&self) -> String {
        self.id.clone()
    }

    fn begin_registration(
        &self,
        handle: &str,
        name: &str,
        existing: &[Passkey],
    ) -> Result<Ceremony, PasskeyError> {
        let handle = Uuid::parse_str(handle).map_err(failed)?;
        let (request, state) =
            self.webauthn.start_passkey_registration(handle, name, name, None).map_err(failed)?;
        let mut options = json!(request.public_key);
        options["excludeCredentials"] = descriptors(existing);
        // The library asks for no discoverable key, and a sign-in without a name needs one.
        options["authenticatorSelection"]["residentKey"] = "required".into();
        options["authenticatorSelection"]["requireResidentKey"] = true.into();
        Ok(Ceremony { options: options.to_string(), state: write(&state)? })
    }

    fn finish_registration(&self, state: &str, response: &str) -> Result<Passkey, PasskeyError> {
        let passkey = self.webauthn.finish_passkey_registration(&read(response)?, &read(state)?);
        self.stored(passkey.map_err(failed)?)
    }

    /// The state names no passkey, so one that is removed meanwhile cannot finish it.
    fn begin_authentication(&self, allowed: &[Passkey]) -> Result<Ceremony, PasskeyError> {
        let (request, state) = self.webauthn.start_discoverable_authentication().map_err(failed)?;
        let mut options = json!(request.public_key);
        options["allowCredentials"] = descriptors(allowed);
        Ok(Ceremony { options: options.to_string(), state: write(&state)? })
    }

    fn user_handle(&self, response: &str) -> Option<String> {
        let response: PublicKeyCredential = read(response).ok()?;
        let (handle, _) = self.webauthn.identify_discoverable_authentication(&response).ok()?;
        Some(handle.simple().to_string())
    }

    fn finish_authentication(
        &self,
        state: &str,
        response: &str,
        passkeys: &[Passkey],
    ) -> Result<Passkey, PasskeyError> {
        let response: PublicKeyCredential = read(response)?;
        let id = BASE64.encode(response.get_credential_id());
        let stored = passkeys.iter().find(|passkey| passkey.credential_id == id);
        let stored = stored.ok_or_else(|| failed("the passkey is not one of the user's"))?;
        let mut credential: Credential = read(&stored.credential)?;
        // Synced passkeys change this flag, which the library would refuse. The signature covers it.
        let flags = response.response.authenticator_data.as_slice().get(FLAGS);
        credential.backup_eligible = flags.is_some_and(|flags| flags & BACKUP_ELIGIBLE != 0);
        let mut passkey = CheckedPasskey::from(credential);
        let keys = [DiscoverableKey::from(&passkey)];
        let result =
            self.webauthn.finish_discoverable_authentication(&response, read(state)?, &keys);
        passkey.update_credential(&result.map_err(failed)?);
        self.stored(passkey)
    }
}

fn is_under(origin: &Url, domain: &str) -> bool {
    let subdomain = origin.domain().and_then(|host| host.strip_suffix(domain));
    subdomain.is_some_and(|labels| labels.is_empty() || labels.ends_with('.'))
}

fn descriptors(passkeys: &[Passkey]) -> Value {
    let descriptor = |passkey: &Passkey| json!({"type": "public-key", "id": passkey.credential_id});
    passkeys.iter().map(descriptor).collect()
}

/// serde's message would quote the caller's input.
fn read<T: DeserializeOwned>(json: &str) -> Result<T, PasskeyError> {
    serde_json::from_str(json).map_err(|_| failed("the credential is malformed"))
}

fn write(value: &impl Serialize) -> Result<String, PasskeyError> {
    serde_json::to_string(value).map_err(failed)
}

fn failed(cause: impl Display) -> PasskeyError {
    PasskeyError(cause.to_string())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_origin_is_served_exactly_when_the_library_accepts_it() {
        for (origin, served) in [
            ("https://example.com", true),
            ("https://id.example.com:8443", true),
            ("https://myexample.com", false),
            ("https://example.com.other.example", false),
            ("http://127.0.0.1:8080", false),
        ] {
            let origin = origin.parse().unwrap();
            assert_eq!(is_under(&origin, "example.com"), served, "{origin}");
            assert_eq!(WebauthnBuilder::new("example.com", &origin).is_ok(), served, "{origin}");
        }
    }
}
