use aws_lc_rs::{
    encoding::{AsDer, Pkcs8V1Der, PublicKeyX509Der},
    rand::SystemRandom,
    rsa::KeySize,
    signature::{KeyPair, RSA_PKCS1_SHA256, RsaKeyPair},
};
use base64::{
    Engine,
    prelude::{BASE64_STANDARD, BASE64_URL_SAFE_NO_PAD as URL_SAFE},
};
use serde_json::json;
use userme_adapters::tokens::{TicketKey, TicketKeys};
use userme_ports::{
    TicketReader,
    contract::{samples::time, ticket_reader},
};

#[test]
fn tickets_are_read_with_a_key_in_any_form() {
    let pair = RsaKeyPair::generate(KeySize::Rsa2048).unwrap();
    let make_with = |uid: &str, env: &str, expire: i64| {
        let [iat, exp] = [time(0), time(600)].map(|time| time.timestamp_millis());
        let parts = [
            json!({"alg": "RS256"}),
            json!({"env": env, "uid": uid, "iat": iat, "exp": exp, "expire": expire}),
        ];
        let signed = parts.map(|part| URL_SAFE.encode(part.to_string())).join(".");
        let mut signature = vec![0; pair.public_modulus_len()];
        pair.sign(&RSA_PKCS1_SHA256, &SystemRandom::new(), signed.as_bytes(), &mut signature)
            .unwrap();
        format!("key/@@/{signed}.{}", URL_SAFE.encode(signature))
    };
    // A duration, as in Tencent's example.
    let make = |uid: &str, env: &str| make_with(uid, env, 86_400_000);
    let private: Pkcs8V1Der = pair.as_der().unwrap();
    let public: PublicKeyX509Der = pair.public_key().as_der().unwrap();
    for der in [private.as_ref(), public.as_ref(), pair.public_key().as_ref()] {
        let pem =
            format!("-----BEGIN KEY-----\r\n{}\r\n-----END KEY-----", BASE64_STANDARD.encode(der));
        let keys = TicketKeys(vec![TicketKey::new("key".into(), "env".into(), &pem).unwrap()]);
        ticket_reader(&keys, |uid| make(uid, "env"));
        let ending_soon = make_with("ann#1", "env", time(60).timestamp_millis());
        assert_eq!(keys.read(&ending_soon).unwrap().expires_at.timestamp(), time(60).timestamp());
        assert!(
            keys.read(&make("ann#1", "other")).is_err()
                && keys.read(&make("a b c", "env")).is_err()
        );
    }
}
