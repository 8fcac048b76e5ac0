//! A verified token in little memory. What it has in common with other tokens is stored once.

use std::{collections::VecDeque, mem::take, sync::Arc};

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
    /// Whether the template counts toward this entry's weight.
    made_template: bool,
    subject: CompactString,
    session: Option<CompactString>,
    claims: Option<Arc<ProfileClaims>>,
    pub(super) expires_at: Timestamp,
    issued_at: Option<Timestamp>,
    not_before: Option<Timestamp>,
}

/// Remembers the latest templates, so that tokens can share them.
#[derive(Default)]
pub(super) struct Packer {
    templates: Mutex<VecDeque<Arc<VerifiedToken>>>,
}

impl Packer {
    pub(super) fn pack(&self, token: &VerifiedToken) -> PackedToken {
        let mut blank = token.clone();
        let subject = replace_subject(&mut blank.user, String::new());
        let session = blank.session.take();
        let claims = blank.claims.take().map(Arc::from);
        let expires_at = take(&mut blank.expires_at);
        let (issued_at, not_before) = (blank.issued_at.take(), blank.not_before.take());
        let (template, made_template) = self.share(blank);
        PackedToken {
            template,
            made_template,
            subject: subject.as_str().into(),
            session: session.as_deref().map(Into::into),
            claims,
            expires_at,
            issued_at,
            not_before,
        }
    }

    /// Also says whether the template is new.
    fn share(&self, blank: VerifiedToken) -> (Arc<VerifiedToken>, bool) {
        let mut templates = self.templates.lock();
        // A verifier tells its issuers apart by their addresses.
        let is_same = |known: &&Arc<VerifiedToken>| {
            Arc::ptr_eq(&known.issuer, &blank.issuer) && ***known == blank
        };
        if let Some(known) = templates.iter().find(is_same) {
            return (known.clone(), false);
        }
        let template = Arc::new(blank);
        templates.truncate(MAX_TEMPLATES - 1);
        templates.push_front(template.clone());
        (template, true)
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
        UserKey::Sub(sub) => std::mem::replace(sub, Sub::from_stored(subject)).as_str().to_owned(),
        UserKey::Provider { provider_user_id, .. } => std::mem::replace(provider_user_id, subject),
    }
}

impl<K> Weighter<K, PackedToken> for Bytes {
    fn weight(&self, _: &K, token: &PackedToken) -> u64 {
        let texts: usize = token.session.iter().chain([&token.subject]).map(weight::compact).sum();
        let claims = token.claims.as_deref().map_or(0, weight::claims);
        let template = if token.made_template { weight::token(&token.template) } else { 0 };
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

    #[test]
    fn only_tokens_of_one_issuer_and_audience_share_a_template() {
        let (packer, issuer, namesake) = (Packer::default(), Arc::default(), Arc::default());
        let is_new = |issuer: &Arc<TrustedIssuer>, sub: &str, audience: &str| {
            let token =
                VerifiedToken::new(issuer.clone(), key(sub), vec![audience.into()], time(0));
            packer.pack(&token).made_template
        };
        assert!(is_new(&issuer, "ann", "web") && !is_new(&issuer, "bob", "web"));
        assert!(is_new(&namesake, "ann", "web"));
        assert!((0..2 * MAX_TEMPLATES).all(|number| is_new(&issuer, "ann", &number.to_string())));
        assert_eq!(packer.templates.lock().len(), MAX_TEMPLATES);
    }
}
