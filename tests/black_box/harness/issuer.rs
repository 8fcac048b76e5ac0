//! An outside issuer on loopback, with keys made in the test.

use std::{
    io::{BufRead, BufReader, Write},
    net::TcpListener,
    sync::{Arc, Mutex},
    thread,
    time::UNIX_EPOCH,
};

use aws_lc_rs::{
    rand::SystemRandom,
    rsa::KeySize,
    signature::{self as sig, EcdsaKeyPair, Ed25519KeyPair, KeyPair, RsaEncoding, RsaKeyPair},
};
use base64::{Engine, prelude::BASE64_URL_SAFE_NO_PAD};
use serde_json::{Value, json};

pub(crate) fn base64(bytes: impl AsRef<[u8]>) -> String {
    BASE64_URL_SAFE_NO_PAD.encode(bytes)
}

/// The server under test runs on the real clock.
pub(crate) fn now() -> f64 {
    UNIX_EPOCH.elapsed().unwrap().as_secs_f64()
}

enum Pair {
    Rsa(RsaKeyPair, &'static dyn RsaEncoding),
    Ec(EcdsaKeyPair, &'static str),
    Ed(Ed25519KeyPair),
}

pub(crate) struct Key {
    alg: &'static str,
    kid: String,
    pair: Pair,
}

impl Key {
    pub(crate) fn new(alg: &'static str, kid: &str) -> Self {
        let rsa = |padding| Pair::Rsa(RsaKeyPair::generate(KeySize::Rsa2048).unwrap(), padding);
        let pair = match alg {
            "RS256" => rsa(&sig::RSA_PKCS1_SHA256),
            "RS512" => rsa(&sig::RSA_PKCS1_SHA512),
            "PS256" => rsa(&sig::RSA_PSS_SHA256),
            "ES256" => Pair::Ec(
                EcdsaKeyPair::generate(&sig::ECDSA_P256_SHA256_FIXED_SIGNING).unwrap(),
                "P-256",
            ),
            "ES384" => Pair::Ec(
                EcdsaKeyPair::generate(&sig::ECDSA_P384_SHA384_FIXED_SIGNING).unwrap(),
                "P-384",
            ),
            _ => Pair::Ed(Ed25519KeyPair::generate().unwrap()),
        };
        Self { alg, kid: kid.to_owned(), pair }
    }

    /// Without `alg`, as Entra publishes them.
    pub(crate) fn jwk(&self) -> Value {
        match &self.pair {
            Pair::Rsa(pair, _) => {
                // With a leading zero and padding, as Java writes it.
                let n = base64(
                    [&[0], pair.public_key().modulus().big_endian_without_leading_zero()].concat(),
                ) + "=";
                json!({"kty": "RSA", "kid": self.kid, "n": n, "e": "AQAB"})
            }
            Pair::Ec(pair, curve) => {
                let point = &pair.public_key().as_ref()[1..];
                let (x, y) = point.split_at(point.len() / 2);
                json!({"kty": "EC", "kid": self.kid, "crv": curve, "x": base64(x), "y": base64(y)})
            }
            Pair::Ed(pair) => {
                json!({"kty": "OKP", "kid": self.kid, "crv": "Ed25519", "x": base64(pair.public_key())})
            }
        }
    }

    /// The settings that make this RSA key one for custom tickets.
    pub(crate) fn as_ticket_key(&self) -> String {
        let Pair::Rsa(pair, _) = &self.pair else { panic!("tickets are signed with RSA") };
        let pem = base64::prelude::BASE64_STANDARD.encode(pair.public_key());
        format!("[[ticket_keys]]\nid = '{}'\npublic_key = '{pem}'\n", self.kid)
    }

    pub(crate) fn ticket(&self, uid: &str) -> Value {
        let issued = (now() * 1000.0) as i64;
        let claims = json!({"env": "demo-env", "uid": uid, "iat": issued, "exp": issued + 600_000, "n": rand::random::<u32>()});
        json!({"ticket": format!("{}/@@/{}", self.kid, self.sign(&claims))})
    }

    pub(crate) fn sign(&self, claims: &Value) -> String {
        self.sign_with(json!({}), claims)
    }

    /// `header` changes the usual one; a `null` removes a member.
    pub(crate) fn sign_with(&self, header: Value, claims: &Value) -> String {
        let header = merged(json!({"alg": self.alg, "kid": self.kid}), header);
        let signed = format!("{}.{}", base64(header.to_string()), base64(claims.to_string()));
        let signature = match &self.pair {
            Pair::Rsa(pair, padding) => {
                let mut signature = vec![0; pair.public_modulus_len()];
                pair.sign(*padding, &SystemRandom::new(), signed.as_bytes(), &mut signature)
                    .unwrap();
                signature
            }
            Pair::Ec(pair, _) => {
                pair.sign(&SystemRandom::new(), signed.as_bytes()).unwrap().as_ref().to_vec()
            }
            Pair::Ed(pair) => pair.sign(signed.as_bytes()).as_ref().to_vec(),
        };
        format!("{signed}.{}", base64(signature))
    }
}

fn merged(mut base: Value, changes: Value) -> Value {
    let members = base.as_object_mut().unwrap();
    members.extend(changes.as_object().unwrap().clone());
    members.retain(|_, value| !value.is_null());
    base
}

#[derive(Default)]
struct State {
    /// `None` takes the request and never answers.
    keys: Option<String>,
    requests: Vec<String>,
}

pub(crate) struct KeyServer {
    /// It ends in a slash, as Auth0's does.
    pub(crate) issuer: String,
    state: Arc<Mutex<State>>,
}

impl KeyServer {
    pub(crate) fn start(keys: &[Value]) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let server = Self {
            issuer: format!("http://{}/", listener.local_addr().unwrap()),
            state: Arc::default(),
        };
        server.publish(keys);
        let discovery =
            json!({"issuer": server.issuer, "jwks_uri": format!("{}keys", server.issuer)})
                .to_string();
        let state = server.state.clone();
        thread::spawn(move || {
            let mut unanswered = Vec::new();
            for mut stream in listener.incoming().flatten() {
                let head: Vec<String> = BufReader::new(&stream)
                    .lines()
                    .map_while(Result::ok)
                    .take_while(|line| !line.is_empty())
                    .collect();
                let mut state = state.lock().unwrap();
                state.requests.push(head.join("\n"));
                let is_discovery = head
                    .first()
                    .is_some_and(|line| line.starts_with("GET /.well-known/openid-configuration "));
                match if is_discovery { Some(&discovery) } else { state.keys.as_ref() } {
                    Some(body) => drop(write!(
                        stream,
                        "HTTP/1.1 200 OK\r\ncontent-length: {}\r\n\r\n{body}",
                        body.len()
                    )),
                    None => unanswered.push(stream),
                }
            }
        });
        server
    }

    pub(crate) fn publish(&self, keys: &[Value]) {
        self.answer(Some(json!({"keys": keys}).to_string()));
    }

    pub(crate) fn answer(&self, body: Option<String>) {
        self.state.lock().unwrap().keys = body;
    }

    pub(crate) fn requests(&self) -> Vec<String> {
        self.state.lock().unwrap().requests.clone()
    }

    /// The settings that trust it, with `more` in its block.
    pub(crate) fn settings(&self, more: &str) -> String {
        format!("[[issuers]]\nissuer = '{}'\n{more}\n", self.issuer)
    }

    /// Good claims for `ann`, with `changes`; a `null` removes one.
    pub(crate) fn claims(&self, changes: Value) -> Value {
        merged(
            json!({"iss": self.issuer, "sub": "ann", "aud": "demo-env", "iat": now(), "exp": now() + 600.5}),
            changes,
        )
    }
}
