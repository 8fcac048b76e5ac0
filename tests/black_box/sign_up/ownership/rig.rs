use std::ops::Deref;

use serde_json::{Value, json};
use userme_tests::{Database, Endpoint};

use crate::{
    harness::{Client, Key, KeyServer, ME, Reply, now},
    sign_up::{
        oauth_flow::with_providers,
        rig::{Rig, with},
    },
};

pub(super) const SOURCES_PASSWORD: &str = "from the source";
pub(super) const SOURCES_HASH: &str =
    "pbkdf2_sha256$1000$saltsalt$ATZZSJq/Ji6hN0N3VNAKtKprdUKveR3x+8GR5wbud6c=";
pub(super) const PROXIED: &str = "[server]\ntrusted_proxies = ['127.0.0.1/32']\n";

/// Two replicas with codes, sign-up, providers, the console, and an issuer named `keycloak` that makes users.
pub(super) struct Everything {
    rig: Rig,
    key: Key,
    issuer: KeyServer,
    _providers: Endpoint,
}

impl Deref for Everything {
    type Target = Rig;

    fn deref(&self) -> &Rig {
        &self.rig
    }
}

impl Everything {
    pub(super) fn new(database: Database) -> Self {
        let key = Key::new("ES256", "k");
        let issuer = KeyServer::start(&[key.jwk()]);
        let settings = format!(
            "{PROXIED}[console]\nenabled = true\n[anonymous]\nenabled = true\n\
             [[issuers]]\nissuer = '{}'\nprovider = 'keycloak'\ncreate_users = true\n",
            issuer.issuer
        );
        let (rig, providers) = with_providers(database, &settings);
        Self { rig, key, issuer, _providers: providers }
    }

    /// The login check, with a token that Keycloak has just issued.
    pub(super) fn by_keycloak(&self, claims: Value) -> Reply {
        self.there.me(&self.keycloak_token(claims))
    }

    pub(super) fn keycloak_token(&self, claims: Value) -> String {
        self.key.sign(&self.issuer.claims(with(json!({"iat": now() + 1.0}), claims)))
    }

    pub(super) fn device(&self) -> Client {
        self.here.with("x-device-id", "a")
    }

    /// Signs in, or up, by a code.
    pub(super) fn by_code(&self, address: &str) -> Client {
        self.device().within(&self.sign_up(address, json!({})).ok())
    }

    pub(super) fn change_contact(&self, user: &Client, address: &str) {
        user.send("PATCH", "/auth/v1/user/contact", self.proof(user, address)).ok();
    }

    pub(super) fn reset(&self, address: &str, password: &str) {
        self.here
            .post("reset", with(self.proof(&self.here, address), json!({"new_password": password})))
            .ok();
    }

    /// The summary of an import.
    pub(super) fn import(&self, file: impl ToString) -> Value {
        serde_json::from_str(&self.site.run_with("users import - --json", &file.to_string()))
            .unwrap()
    }

    #[track_caller]
    pub(super) fn import_changes_nothing(&self, file: impl ToString) {
        let summary = self.import(file);
        assert_eq!([&summary["created"], &summary["updated"]], [0, 0], "{summary}");
    }
}

impl Client {
    pub(super) fn profile(&self) -> Value {
        self.get(ME).ok()
    }

    pub(super) fn at(&self, address: &str) -> Self {
        self.with("x-forwarded-for", address)
    }
}

/// A realm whose user `kim`, with the id `kc-1`, has not verified `email`.
pub(super) fn realm_claiming(email: &str) -> Value {
    let secret = json!({"value": SOURCES_HASH.rsplit('$').next(), "salt": "c2FsdHNhbHQ="});
    let data = json!({"hashIterations": 1000, "algorithm": "pbkdf2-sha256"});
    let password = json!({"type": "password", "secretData": secret.to_string(), "credentialData": data.to_string()});
    json!({"realm": "r", "users": [
        {"id": "kc-1", "username": "kim", "enabled": true, "email": email, "emailVerified": false, "credentials": [password]},
    ]})
}
