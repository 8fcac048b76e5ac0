//! What lies outside userme: mailboxes, a provider and an issuer. And a hasher that takes no time.

use std::{
    collections::HashMap,
    sync::{Arc, Mutex},
};

use serde_json::Value;
use userme::{
    async_trait,
    domain::{
        Channel, Identity, Password, PasswordHash, ProfileClaims, Provider, Timestamp,
        TrustedIssuer, VerifiedToken, parse_time,
    },
    ports::{
        AuthorizationRequest, Clock, CodeSender, Content, Message, PasswordHasher, ProviderCode,
        ProviderError, SendError, SignInProvider, StoreError, TokenVerifier, VerifyError,
    },
};

/// The newest unread code or invitation at each address.
#[derive(Default)]
pub(super) struct Inboxes(pub(super) Mutex<HashMap<String, String>>);

#[async_trait]
impl CodeSender for Inboxes {
    fn reaches(&self, _: Channel) -> bool {
        true
    }

    async fn send(&self, message: &Message) -> Result<(), SendError> {
        if let Content::Code { code: secret, .. } | Content::Invitation { link: secret, .. } =
            &message.content
        {
            self.0.lock().unwrap().insert(message.to.to_string(), secret.clone());
        }
        Ok(())
    }
}

pub(super) struct PlainHasher;

/// As another system's hash, which a sign-in replaces.
pub(super) fn foreign_hash(password: &str) -> PasswordHash {
    PasswordHash::from_stored(format!("foreign${password}"))
}

#[async_trait]
impl PasswordHasher for PlainHasher {
    async fn hash(&self, password: &Password) -> Result<PasswordHash, StoreError> {
        Ok(PasswordHash::from_stored(format!(
            "{}{}",
            PasswordHash::CURRENT_SCHEME,
            password.reveal()
        )))
    }

    async fn verify(
        &self,
        password: &Password,
        hash: Option<PasswordHash>,
    ) -> Result<bool, StoreError> {
        Ok(hash.is_some_and(|hash| hash.reveal().rsplit('$').next() == Some(password.reveal())))
    }
}

/// Its code is the identity, as JSON.
pub(super) struct EchoProvider;

#[async_trait]
impl SignInProvider for EchoProvider {
    fn has_page(&self) -> bool {
        false
    }

    async fn page(
        &self,
        _: &AuthorizationRequest,
        _: &str,
        _: &[(String, String)],
    ) -> Result<String, ProviderError> {
        Err(ProviderError::Refused("it has no page".into()))
    }

    async fn redeem(&self, code: &ProviderCode) -> Result<Identity, ProviderError> {
        Ok(serde_json::from_str(&code.code).unwrap())
    }
}

/// Takes `{"sub", "email"}` for a token that Keycloak has just issued. The email, if any, is verified.
pub(super) struct Keycloak(pub(super) Arc<dyn TokenVerifier>, pub(super) Arc<dyn Clock>);

#[async_trait]
impl TokenVerifier for Keycloak {
    async fn verify(&self, token: &str) -> Result<Arc<VerifiedToken>, VerifyError> {
        let Ok(claims) = serde_json::from_str::<Value>(token) else {
            return self.0.verify(token).await;
        };
        let issuer =
            TrustedIssuer { name: "keycloak".into(), audiences: Vec::new(), create_users: true };
        let user = Provider::new("keycloak", claims["sub"].as_str().unwrap()).key();
        let never: Timestamp = parse_time("exp", "2999-01-01T00:00:00Z").unwrap();
        let mut token = VerifiedToken::new(Arc::new(issuer), user, vec!["demo-env".into()], never);
        token.issued_at = Some(self.1.now());
        let email = claims["email"].as_str().map(str::to_owned);
        token.claims = Some(Box::new(ProfileClaims {
            email_verified: email.is_some(),
            email,
            ..Default::default()
        }));
        Ok(Arc::new(token))
    }

    fn still_trusts(&self, token: &VerifiedToken) -> bool {
        token.issuer.name != "keycloak" && self.0.still_trusts(token)
    }
}
