//! The built-in issuer: RS256, with its key kept in the database.

use std::sync::Arc;

use async_trait::async_trait;
use aws_lc_rs::{
    encoding::AsDer,
    error::Unspecified,
    rand::SystemRandom,
    rsa::KeySize,
    signature::{KeyPair, RSA_PKCS1_SHA256, RsaKeyPair},
};
use base64::{Engine, prelude::BASE64_URL_SAFE_NO_PAD as BASE64};
use serde_json::{Value, json};
use tokio::sync::Mutex;
use userme_domain::hex_digest;
use userme_ports::{
    AccessClaims, Clock, JwtSigner, PublicKey, SigningKey, SigningKeyStore, StoreError, TokenSigner,
};

use super::{claims::PRECISE_IAT, jwk::Key, jwt::Jwt, key_ring::KeySource, sealing};

/// It has no `Debug`, to keep the secret out of logs.
#[derive(Clone)]
#[non_exhaustive]
pub struct BuiltinOptions {
    pub issuer: String,
    pub env_id: String,
    /// Encrypts the private key in the database.
    pub key_secret: Option<String>,
}

impl BuiltinOptions {
    pub fn new(issuer: String, env_id: String) -> Self {
        Self { issuer, env_id, key_secret: None }
    }
}

struct OpenKey {
    kid: String,
    pair: RsaKeyPair,
}

pub struct BuiltinIssuer {
    store: Arc<dyn SigningKeyStore>,
    clock: Arc<dyn Clock>,
    options: BuiltinOptions,
    /// The decrypted key is cached, since deriving the encryption key is slow on purpose.
    opened: Mutex<Option<Arc<OpenKey>>>,
}

impl BuiltinIssuer {
    pub fn new(
        store: Arc<dyn SigningKeyStore>,
        clock: Arc<dyn Clock>,
        options: BuiltinOptions,
    ) -> Self {
        Self { store, clock, options, opened: Mutex::default() }
    }

    /// Makes the key if there is none, and proves that it can be opened.
    pub async fn prepare(&self) -> Result<(), StoreError> {
        self.current().await.map(drop)
    }

    /// Asks the store each time, so that every replica follows a rotation at once.
    async fn current(&self) -> Result<Arc<OpenKey>, StoreError> {
        let stored = self.stored().await?;
        let mut opened = self.opened.lock().await;
        if let Some(key) = opened.as_ref().filter(|key| key.kid == stored.public.kid) {
            return Ok(key.clone());
        }
        let private = stored.private.clone();
        let secret = self.options.key_secret.clone();
        let open = move || {
            let der = sealing::open(&private, secret.as_deref())
                .map_err(|cause| StoreError::Unexpected(cause.into()))?;
            let newly_sealed = secret
                .filter(|_| !sealing::is_sealed(&private))
                .map(|secret| sealing::seal(&der, Some(&secret)));
            Ok((
                RsaKeyPair::from_pkcs8(&der).map_err(failed)?,
                newly_sealed.transpose().map_err(failed)?,
            ))
        };
        let (pair, newly_sealed) = run_blocking(open).await?;
        if let Some(private) = newly_sealed {
            self.store.rewrite(&SigningKey { public: stored.public.clone(), private }).await?;
        }
        Ok(opened.insert(Arc::new(OpenKey { kid: stored.public.kid, pair })).clone())
    }

    async fn stored(&self) -> Result<SigningKey, StoreError> {
        if let Some(key) = self.store.current().await? {
            return Ok(key);
        }
        self.store.add_first(&self.generate().await?, self.clock.now()).await?;
        self.store
            .current()
            .await?
            .ok_or_else(|| StoreError::Unexpected("the signing key was not stored".into()))
    }

    async fn generate(&self) -> Result<SigningKey, StoreError> {
        let secret = self.options.key_secret.clone();
        let generate = move || -> Result<SigningKey, Unspecified> {
            let pair = RsaKeyPair::generate(KeySize::Rsa2048)?;
            let n = BASE64.encode(pair.public_key().modulus().big_endian_without_leading_zero());
            let e = BASE64.encode(pair.public_key().exponent().big_endian_without_leading_zero());
            let kid = hex_digest(&[&n])[..16].to_owned();
            let private = sealing::seal(pair.as_der()?.as_ref(), secret.as_deref())?;
            Ok(SigningKey { public: PublicKey { kid, n, e }, private })
        };
        run_blocking(move || generate().map_err(failed)).await
    }
}

#[async_trait]
impl TokenSigner for BuiltinIssuer {
    async fn sign(&self, claims: &AccessClaims) -> Result<String, StoreError> {
        let mut body = json!({
            "iss": self.options.issuer,
            "sub": claims.sub.as_str(),
            "aud": claims.audience,
            "project_id": self.options.env_id,
            "scope": claims.scope,
            "iat": claims.issued_at.timestamp(),
            PRECISE_IAT: claims.issued_at.timestamp_micros(),
            "exp": claims.expires_at.timestamp(),
        });
        if let Some(session) = &claims.session {
            body["sid"] = session.as_str().into();
        }
        if let Some(authentication) = &claims.authentication {
            body["auth_time"] = authentication.at.timestamp().into();
            body["amr"] = authentication.amr().into();
        }
        self.sign_jwt("JWT", &body.to_string()).await
    }

    async fn public_keys(&self) -> Result<Vec<PublicKey>, StoreError> {
        let published = self.store.published().await?;
        if published.is_empty() { Ok(vec![self.stored().await?.public]) } else { Ok(published) }
    }

    async fn rotate(&self) -> Result<String, StoreError> {
        let was_sealed =
            self.store.current().await?.is_some_and(|key| sealing::is_sealed(&key.private));
        if was_sealed && self.options.key_secret.is_none() {
            let cause = "the signing key is encrypted; set builtin_issuer.key_secret so that the new one is too";
            return Err(StoreError::Unexpected(cause.into()));
        }
        let key = self.generate().await?;
        self.store.replace(&key, self.clock.now()).await?;
        Ok(key.public.kid)
    }
}

#[async_trait]
impl JwtSigner for BuiltinIssuer {
    async fn sign_jwt(&self, media_type: &str, claims: &str) -> Result<String, StoreError> {
        let key = self.current().await?;
        let header = json!({"alg": "RS256", "typ": media_type, "kid": key.kid});
        let signed = format!("{}.{}", BASE64.encode(header.to_string()), BASE64.encode(claims));
        let sign = move || {
            let mut signature = vec![0; key.pair.public_modulus_len()];
            key.pair
                .sign(&RSA_PKCS1_SHA256, &SystemRandom::new(), signed.as_bytes(), &mut signature)
                .map_err(failed)?;
            Ok(format!("{signed}.{}", BASE64.encode(signature)))
        };
        run_blocking(sign).await
    }

    async fn verify_jwt(&self, token: &str) -> Result<Option<String>, StoreError> {
        let Ok(jwt) = Jwt::parse(token) else { return Ok(None) };
        let published = self.store.published().await?;
        let named = published.into_iter().find(|key| Some(&key.kid) == jwt.kid.as_ref());
        let key = named.and_then(|key| Key::parse(&jwk(key)).ok());
        let is_signed = key.is_some_and(|key| key.fits(&jwt) && key.verifies(&jwt));
        Ok(is_signed.then(|| Value::Object(jwt.claims).to_string()))
    }
}

fn jwk(PublicKey { kid, n, e }: PublicKey) -> Value {
    json!({"kty": "RSA", "alg": "RS256", "kid": kid, "n": n, "e": e})
}

async fn run_blocking<T: Send + 'static>(
    work: impl FnOnce() -> Result<T, StoreError> + Send + 'static,
) -> Result<T, StoreError> {
    tokio::task::spawn_blocking(work).await.map_err(failed)?
}

fn failed(error: impl std::fmt::Display) -> StoreError {
    StoreError::Unexpected(format!("signing key: {error}"))
}

/// The built-in issuer's published keys, for the verifier.
pub(super) enum OwnKeys {
    Stored(Arc<dyn SigningKeyStore>),
    OfSigner(Arc<dyn TokenSigner>),
}

#[async_trait]
impl KeySource for OwnKeys {
    async fn fetch(&self) -> Result<Vec<Value>, String> {
        let keys = match self {
            Self::Stored(store) => store.published().await,
            Self::OfSigner(signer) => signer.public_keys().await,
        };
        Ok(keys.map_err(|error| error.to_string())?.into_iter().map(jwk).collect())
    }
}
