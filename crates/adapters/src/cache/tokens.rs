use std::sync::Arc;

use async_trait::async_trait;
use quick_cache::sync::Cache;
use sha2::{Digest, Sha256};
use userme_domain::{Timestamp, VerifiedToken};
use userme_ports::{TokenVerifier, VerifyError};

use super::{
    hit_counter::{CacheStats, HitCounter},
    packed_token::{PackedToken, Packer},
    weight::{Bytes, bounded, is_full},
};

/// Half of a SHA-256. To match a cached token, a forger would still need about 2^128 tries, divided
/// by the number of tokens.
type TokenDigest = [u8; 16];

/// Checks each token's signature once. Tokens are kept as digests, and die with their key.
pub struct CachedVerifier {
    inner: Arc<dyn TokenVerifier>,
    verified: Cache<TokenDigest, PackedToken, Bytes>,
    packer: Packer,
    counter: HitCounter,
}

impl CachedVerifier {
    pub fn new(inner: Arc<dyn TokenVerifier>, max_bytes: u64) -> Self {
        Self {
            inner,
            verified: bounded(max_bytes, 240),
            packer: Packer::default(),
            counter: HitCounter::new("cache.tokens_mib", max_bytes),
        }
    }

    /// Called now and then, it keeps the cache as small as the set of tokens that can still be used.
    pub fn forget_expired(&self, now: Timestamp) {
        self.verified.retain(|_, token| token.expires_at > now);
    }

    pub fn stats(&self) -> CacheStats {
        self.counter.stats(self.verified.weight())
    }
}

#[async_trait]
impl TokenVerifier for CachedVerifier {
    async fn verify(&self, token: &str) -> Result<Arc<VerifiedToken>, VerifyError> {
        let whole = Sha256::digest(token);
        let key: TokenDigest = std::array::from_fn(|place| whole[place]);
        let known = self
            .verified
            .get(&key)
            .map(PackedToken::unpack)
            .filter(|known| self.inner.still_trusts(known));
        self.counter.count(known.is_some(), || is_full(&self.verified));
        if let Some(known) = known {
            return Ok(Arc::new(known));
        }
        let verified = self.inner.verify(token).await?;
        self.verified.insert(key, self.packer.pack(&verified));
        Ok(verified)
    }

    fn still_trusts(&self, token: &VerifiedToken) -> bool {
        self.inner.still_trusts(token)
    }
}

#[cfg(test)]
mod tests {
    use userme_domain::Refusal;
    use userme_ports::{MockTokenVerifier, contract::samples};

    use super::*;

    fn verified() -> Result<Arc<VerifiedToken>, VerifyError> {
        Ok(Arc::new(VerifiedToken::new(
            Arc::default(),
            samples::key("ann"),
            vec!["web".into()],
            samples::time(0),
        )))
    }

    #[tokio::test]
    async fn a_cached_token_dies_with_its_key() {
        let mut inner = MockTokenVerifier::new();
        let mut outcomes = [verified(), Err(Refusal::BadSignature.into())].into_iter();
        inner.expect_verify().times(2).returning(move |_| outcomes.next().unwrap());
        let mut trust = [true, false].into_iter();
        inner.expect_still_trusts().returning(move |_| trust.next().unwrap());
        let cache = CachedVerifier::new(Arc::new(inner), 1 << 20);
        assert_eq!((cache.verify("t").await, cache.verify("t").await), (verified(), verified()));
        assert_eq!(cache.verify("t").await, Err(Refusal::BadSignature.into()));
    }

    #[tokio::test]
    async fn it_stays_within_its_bytes() {
        let mut inner = MockTokenVerifier::new();
        inner.expect_verify().returning(|_| verified());
        let cache = CachedVerifier::new(Arc::new(inner), 100_000);
        for n in 0..5000 {
            cache.verify(&n.to_string()).await.unwrap();
        }
        assert!((50_000..=100_000).contains(&cache.stats().bytes));
        cache.forget_expired(samples::time(-1));
        assert!(cache.stats().bytes >= 50_000);
        cache.forget_expired(samples::time(0));
        assert_eq!(cache.stats().bytes, 0);
    }
}
