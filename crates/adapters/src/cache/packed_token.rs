//! A verified token in little memory. What it has in common with other tokens is stored once.

use std::{
    mem::{replace, take},
    sync::Arc,
};

use compact_str::CompactString;
use parking_lot::Mutex;
use quick_cache::Weighter;
use userme_domain::{ProfileClaims, Sub, Timestamp, UserKey, VerifiedToken};

use super::weight::{self, Bytes};

/// Well above the usual number of issuers, times their clients and scopes.
const MAX_TEMPLATES: usize = 256;

#[derive(Clone)]
pub(super) struct PackedToken {
    /// The token with the fields below left blank.
    template: Arc<VerifiedToken>,
    /// Shared templates are few, so only one that is not counts toward the entry's weight.
    is_shared: bool,
    subject: CompactString,
    session: Option<CompactString>,
    claims: Option<Arc<ProfileClaims>>,
    pub(super) expires_at: Timestamp,
    issued_at: Option<Timestamp>,
    not_before: Option<Timestamp>,
}

/// Remembers templates, so that tokens can share them.
#[derive(Default)]
pub(super) struct Packer {
    templates: Mutex<Vec<Arc<VerifiedToken>>>,
}

impl Packer {
    pub(super) fn pack(&self, token: &VerifiedToken) -> PackedToken {
        let mut blank = token.clone();
        let subject = replace_subject(&mut blank.user, String::new());
        let session = blank.session.take();
        let claims = blank.claims.take().map(Arc::from);
        let expires_at = take(&mut blank.expires_at);
        let (issued_at, not_before) = (blank.issued_at.take(), blank.not_before.take());
        let (template, is_shared) = self.share(blank);
        PackedToken {
            template,
            is_shared,
            subject: subject.as_str().into(),
            session: session.as_deref().map(Into::into),
            claims,
            expires_at,
            issued_at,
            not_before,
        }
    }

    /// Also says whether there was room to share it.
    fn share(&self, blank: VerifiedToken) -> (Arc<VerifiedToken>, bool) {
        let mut templates = self.templates.lock();
        // `still_trusts` finds the issuer by pointer, so issuers that are only equal must not share.
        let is_same = |known: &&Arc<VerifiedToken>| {
            Arc::ptr_eq(&known.issuer, &blank.issuer) && ***known == blank
        };
        if let Some(known) = templates.iter().find(is_same) {
            return (known.clone(), true);
        }
        templates.retain(|in_use| Arc::strong_count(in_use) > 1);
        let (template, has_room) = (Arc::new(blank), templates.len() < MAX_TEMPLATES);
        templates.extend(has_room.then(|| template.clone()));
        (template, has_room)
    }
}

impl PackedToken {
    pub(super) fn unpack(self) -> VerifiedToken {
        let mut token = Arc::unwrap_or_clone(self.template);
        replace_subject(&mut token.user, self.subject.into());
        token.session = self.session.map(Into::into);
        token.claims = self.claims.map(|claims| Box::new(Arc::unwrap_or_clone(claims)));
        token.expires_at = self.expires_at;
        token.issued_at = self.issued_at;
        token.not_before = self.not_before;
        token
    }
}

fn replace_subject(user: &mut UserKey, subject: String) -> String {
    match user {
        UserKey::Sub(sub) => replace(sub, Sub::from_stored(subject)).as_str().to_owned(),
        UserKey::Provider { provider_user_id, .. } => replace(provider_user_id, subject),
    }
}

impl<K> Weighter<K, PackedToken> for Bytes {
    fn weight(&self, _: &K, token: &PackedToken) -> u64 {
        let texts: usize = token.session.iter().chain([&token.subject]).map(weight::compact).sum();
        let claims = token.claims.as_deref().map_or(0, weight::claims);
        let template = if token.is_shared { 0 } else { weight::token(&token.template) };
        (weight::entry::<K, PackedToken>() + texts + claims + template) as u64
    }
}

#[cfg(test)]
mod tests {
    use proptest::{collection::vec, option, prelude::*, test_runner::RngSeed};
    use userme_domain::TrustedIssuer;
    use userme_ports::contract::samples::{key, time};

    use super::*;

    prop_compose! {
        fn token(issuer: Arc<TrustedIssuer>)(
            subject in "\\PC{1,30}", provider in option::of("[ab]"), session in option::of("\\PC{0,30}"),
            scope in "[a\\x00]?", audiences in vec("[ab]", 0..2), flags in any::<[bool; 4]>(),
            times in any::<[u8; 3]>(),
        ) -> VerifiedToken {
            let user = match provider {
                Some(id) => UserKey::Provider { id, provider_user_id: subject },
                None => UserKey::Sub(Sub::from_stored(subject)),
            };
            let times = times.map(|number| time(number.into()));
            let mut token = VerifiedToken::new(issuer.clone(), user, audiences, times[0]);
            (token.session, token.scope, token.key_set) = (session, scope, flags[3].into());
            (token.issued_at, token.not_before) = (Some(times[1]), Some(times[2]));
            (token.anonymous, token.service, token.claims) = (flags[0], flags[1], flags[2].then(Box::default));
            token
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 20, ..Default::default() })]

        #[test]
        fn every_token_comes_back_the_same(tokens in vec(token(Arc::default()), 200)) {
            let packer = Packer::default();
            let packed: Vec<_> = tokens.iter().map(|token| packer.pack(token)).collect();
            prop_assert_eq!(packed.into_iter().map(PackedToken::unpack).collect::<Vec<_>>(), tokens);
        }
    }

    fn bare(issuer: &Arc<TrustedIssuer>, sub: &str, audience: &str) -> VerifiedToken {
        VerifiedToken::new(issuer.clone(), key(sub), vec![audience.into()], time(0))
    }

    #[test]
    fn only_tokens_of_one_issuer_and_audience_share_a_template() {
        let (packer, issuer, namesake) = (Packer::default(), Arc::default(), Arc::default());
        let first = packer.pack(&bare(&issuer, "ann", "web")).template;
        let shares = |token| Arc::ptr_eq(&first, &packer.pack(&token).template);
        assert!(shares(bare(&issuer, "bob", "web")));
        assert!(!shares(bare(&issuer, "ann", "app")) && !shares(bare(&namesake, "ann", "web")));
    }

    #[test]
    fn past_the_limit_a_token_pays_for_its_own_template() {
        let (packer, issuer) = (Packer::default(), Arc::default());
        let pack = |number: usize| packer.pack(&bare(&issuer, "ann", &number.to_string()));
        let weight = |token: &PackedToken| Bytes.weight(&(), token);
        let held: Vec<_> = (0..MAX_TEMPLATES).map(pack).collect();
        let usual = weight(&held[0]);
        assert!(weight(&pack(MAX_TEMPLATES)) > usual);
        drop(held);
        assert_eq!(weight(&pack(MAX_TEMPLATES)), usual);
    }
}
