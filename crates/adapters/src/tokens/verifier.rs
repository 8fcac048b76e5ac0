use std::{sync::Arc, time::Duration};

use async_trait::async_trait;
use serde_json::Value;
use url::Url;
use userme_domain::{Refusal, TrustedIssuer, VerifiedToken, excerpt};
use userme_ports::{SigningKeyStore, TokenSigner, TokenVerifier, VerifyError};

use super::{
    builtin::OwnKeys,
    claims::ClaimRules,
    jwt::{self, Jwt},
    key_ring::{KeyRing, KeySource, Timing},
    remote::RemoteKeys,
};

/// Within the deadline of a login check, so that the last good keys can still answer it.
const FETCH_TIMEOUT: Duration = Duration::from_millis(2500);

/// The built-in issuer's keys are one query away, so they can be read often.
const BUILTIN_TIMING: Timing = Timing {
    timeout: FETCH_TIMEOUT,
    min_interval: Duration::from_millis(100),
    refresh: Duration::from_secs(5),
    max_age: Duration::from_secs(60),
};

/// An outside issuer to trust.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct IssuerOptions {
    /// The values of `iss` that mean this issuer. Discovery asks the first.
    pub spellings: Vec<String>,
    /// `None`: found by OIDC discovery.
    pub jwks_url: Option<Url>,
    pub audiences: Vec<String>,
    pub audience_claim: String,
    /// The claim that names the user, if it is not `sub`.
    pub subject_claim: Option<String>,
    /// `None`: a token's `sub` is the user's `sub`.
    pub provider: Option<String>,
    pub create_users: bool,
    pub groups_claim: Option<String>,
    /// Whether ID tokens are accepted. If not, a token must be marked as an access token.
    pub id_tokens: bool,
    /// A new user goes without an email or phone that the issuer has not verified.
    pub only_proved_addresses: bool,
    /// A withdrawn key stops working after this long.
    pub refresh: Duration,
    /// How long the last good keys serve while the key server is down.
    pub max_key_age: Duration,
}

impl IssuerOptions {
    pub fn new(spellings: Vec<String>) -> Self {
        Self {
            spellings,
            jwks_url: None,
            audiences: Vec::new(),
            audience_claim: "aud".into(),
            subject_claim: None,
            provider: None,
            create_users: false,
            groups_claim: None,
            id_tokens: true,
            only_proved_addresses: false,
            refresh: Duration::from_secs(300),
            max_key_age: Duration::from_secs(3600),
        }
    }
}

/// The state of one issuer's keys.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct KeyReport {
    pub issuer: String,
    pub keys: usize,
    /// The time since they were fetched.
    pub age: Duration,
}

struct Issuer {
    spellings: Vec<String>,
    rules: ClaimRules,
    ring: KeyRing,
}

/// Verifies tokens with the keys that their issuers publish. It starts with no trusted issuer.
#[derive(Default)]
pub struct JwksVerifier {
    issuers: Vec<Issuer>,
}

impl JwksVerifier {
    pub fn trust(&mut self, options: IssuerOptions) {
        self.trust_with_timeout(options, FETCH_TIMEOUT);
    }

    pub(crate) fn trust_with_timeout(&mut self, options: IssuerOptions, timeout: Duration) {
        let source = RemoteKeys::new(options.spellings.clone(), options.jwks_url.clone());
        let timing = Timing {
            timeout,
            min_interval: Duration::from_secs(1),
            refresh: options.refresh,
            max_age: options.max_key_age,
        };
        self.add(options, Box::new(source), timing, false);
    }

    /// Trusts the built-in issuer, whose `iss` is `issuer`.
    pub fn trust_builtin(&mut self, issuer: String, keys: Arc<dyn SigningKeyStore>) {
        self.trust_own(issuer, OwnKeys::Stored(keys));
    }

    /// Trusts what `signer` signs as the built-in issuer, wherever it keeps its keys.
    pub fn trust_signer(&mut self, issuer: String, signer: Arc<dyn TokenSigner>) {
        self.trust_own(issuer, OwnKeys::OfSigner(signer));
    }

    fn trust_own(&mut self, issuer: String, keys: OwnKeys) {
        self.add(IssuerOptions::new(vec![issuer]), Box::new(keys), BUILTIN_TIMING, true);
    }

    /// One report for each issuer whose keys have been fetched.
    pub fn reports(&self) -> Vec<KeyReport> {
        let report = |issuer: &Issuer| {
            let set = issuer.ring.last()?;
            Some(KeyReport {
                issuer: issuer.rules.trusted.name.clone(),
                keys: set.keys.len(),
                age: set.fetched.elapsed(),
            })
        };
        self.issuers.iter().filter_map(report).collect()
    }

    /// Fetches every issuer's keys now: how many are usable, or why no token could be verified.
    pub async fn fetch_all(&self) -> Vec<(String, Result<usize, String>)> {
        let mut outcomes = Vec::new();
        for issuer in &self.issuers {
            let keys = issuer.ring.fetch().await.map(|set| set.keys.len());
            let outcome = issuer.ring.misconfiguration().map_or(keys, Err);
            outcomes.push((issuer.rules.trusted.name.clone(), outcome));
        }
        outcomes
    }

    /// Makes sure that every issuer has usable keys, fetching only those that are due.
    pub(crate) async fn load_keys(&self) -> Result<(), String> {
        for Issuer { ring, rules, .. } in &self.issuers {
            if ring.load().await?.keys.is_empty() {
                let name = &rules.trusted.name;
                return Err(format!("{name} publishes no asymmetric keys that can be used"));
            }
        }
        Ok(())
    }

    /// The claims of a JWT that a trusted issuer has signed. Nothing else about it is checked.
    pub(crate) async fn signed_claims(&self, token: &str) -> Result<Value, VerifyError> {
        let jwt = Jwt::parse(token)?;
        let issuer = match self.issuers.as_slice() {
            [only] if !jwt.claims.contains_key("iss") => only,
            _ => self.issuer_of(&jwt)?,
        };
        issuer.ring.check(&jwt).await?;
        Ok(jwt.claims.into())
    }

    fn add(
        &mut self,
        options: IssuerOptions,
        source: Box<dyn KeySource>,
        timing: Timing,
        builtin: bool,
    ) {
        let IssuerOptions {
            spellings,
            audiences,
            audience_claim,
            subject_claim,
            provider,
            create_users,
            groups_claim,
            id_tokens,
            only_proved_addresses,
            ..
        } = options;
        let name = spellings.first().cloned().unwrap_or_default();
        let ring = KeyRing::new(name.clone(), source, timing);
        let trusted = Arc::new(TrustedIssuer { name, audiences, create_users });
        let rules = ClaimRules {
            trusted,
            audience_claim,
            subject_claim,
            provider,
            groups_claim,
            id_tokens,
            only_proved_addresses,
            builtin,
        };
        self.issuers.push(Issuer { spellings, rules, ring });
    }

    fn issuer_of(&self, jwt: &Jwt<'_>) -> Result<&Issuer, Refusal> {
        let iss =
            jwt::text(&jwt.claims, "iss").ok_or_else(|| Refusal::MissingClaim("iss".into()))?;
        self.issuers
            .iter()
            .find(|issuer| issuer.spellings.iter().any(|known| known == iss))
            .ok_or_else(|| {
                let mut known = self.issuers.iter().flat_map(|issuer| &issuer.spellings);
                let near_miss = known.find(|known| normalized(known) == normalized(iss)).cloned();
                Refusal::UnknownIssuer { issuer: excerpt(iss), near_miss }
            })
    }
}

/// Drops the scheme, the closing slash and letter case, to suggest the issuer that was meant.
fn normalized(issuer: &str) -> String {
    issuer
        .split_once("://")
        .map_or(issuer, |(_, rest)| rest)
        .trim()
        .trim_end_matches('/')
        .to_lowercase()
}

#[async_trait]
impl TokenVerifier for JwksVerifier {
    async fn verify(&self, token: &str) -> Result<Arc<VerifiedToken>, VerifyError> {
        let jwt = Jwt::parse(token)?;
        let issuer = self.issuer_of(&jwt)?;
        let key_set = issuer.ring.check(&jwt).await?;
        let mut verified = issuer.rules.read(&jwt)?;
        verified.key_set = key_set;
        Ok(Arc::new(verified))
    }

    fn still_trusts(&self, token: &VerifiedToken) -> bool {
        let issuer =
            self.issuers.iter().find(|issuer| Arc::ptr_eq(&issuer.rules.trusted, &token.issuer));
        issuer
            .and_then(|issuer| issuer.ring.current())
            .is_some_and(|set| set.version == token.key_set)
    }
}
