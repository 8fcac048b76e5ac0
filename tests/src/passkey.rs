//! A browser with one passkey, as a relying party sees it.

use std::cell::{Cell, RefCell};

use aws_lc_rs::{
    digest::{SHA256, digest},
    rand::SystemRandom,
    signature::{ECDSA_P256_SHA256_ASN1_SIGNING, EcdsaKeyPair, KeyPair},
};
use base64::{Engine, prelude::BASE64_URL_SAFE_NO_PAD as BASE64};
use serde_json::{Value, json};

const HAS_CREDENTIAL: u8 = 0x40;

pub struct SoftPasskey {
    pub origin: String,
    /// Those of its authenticator data.
    pub flags: u8,
    pub counter: Cell<u32>,
    id: [u8; 16],
    pair: EcdsaKeyPair,
    user_handle: RefCell<Value>,
}

impl SoftPasskey {
    pub const PRESENT: u8 = 0x01;
    pub const VERIFIED: u8 = 0x04;
    /// It may be backed up, and has been.
    pub const SYNCED: u8 = 0x18;

    pub fn new(origin: &str) -> Self {
        Self {
            origin: origin.to_owned(),
            flags: Self::PRESENT | Self::VERIFIED,
            counter: Cell::new(0),
            id: rand::random(),
            pair: EcdsaKeyPair::generate(&ECDSA_P256_SHA256_ASN1_SIGNING).unwrap(),
            user_handle: RefCell::default(),
        }
    }

    /// Answers the options of a registration.
    pub fn create(&self, options: &str) -> String {
        let options: Value = serde_json::from_str(options).unwrap();
        assert_eq!(options["authenticatorSelection"]["residentKey"], "required");
        self.user_handle.replace(options["user"]["id"].clone());
        let (x, y) = self.pair.public_key().as_ref()[1..].split_at(32);
        let mut data = self.authenticator_data(&options["rp"]["id"], HAS_CREDENTIAL);
        // No model id, the credential's id, and its key in COSE's CBOR: EC2, ES256, P-256, x and y.
        data.extend([0; 16].into_iter().chain([0, 16]).chain(self.id));
        data.extend(
            [b"\xa5\x01\x02\x03\x26\x20\x01\x21\x58\x20".as_slice(), x, b"\x22\x58\x20", y]
                .concat(),
        );
        let mut attestation = b"\xa3\x63fmt\x64none\x67attStmt\xa0\x68authData\x58".to_vec();
        attestation.push(data.len().try_into().unwrap());
        attestation.extend(data);
        self.credential(json!({
            "clientDataJSON": BASE64.encode(self.client_data("webauthn.create", &options)),
            "attestationObject": BASE64.encode(attestation),
        }))
    }

    /// Answers the options of an authentication.
    pub fn get(&self, options: &str) -> String {
        let options: Value = serde_json::from_str(options).unwrap();
        let client_data = self.client_data("webauthn.get", &options);
        let data = self.authenticator_data(&options["rpId"], 0);
        let signed = [data.as_slice(), digest(&SHA256, client_data.as_bytes()).as_ref()].concat();
        self.credential(json!({
            "clientDataJSON": BASE64.encode(client_data),
            "authenticatorData": BASE64.encode(data),
            "signature": BASE64.encode(self.pair.sign(&SystemRandom::new(), &signed).unwrap()),
            "userHandle": *self.user_handle.borrow(),
        }))
    }

    fn client_data(&self, kind: &str, options: &Value) -> String {
        json!({"type": kind, "challenge": options["challenge"], "origin": self.origin}).to_string()
    }

    fn authenticator_data(&self, relying_party: &Value, more_flags: u8) -> Vec<u8> {
        self.counter.set(self.counter.get() + 1);
        let mut data =
            digest(&SHA256, relying_party.as_str().unwrap().as_bytes()).as_ref().to_vec();
        data.push(self.flags | more_flags);
        data.extend(self.counter.get().to_be_bytes());
        data
    }

    fn credential(&self, response: Value) -> String {
        let id = BASE64.encode(self.id);
        json!({"id": id, "rawId": id, "type": "public-key", "response": response, "extensions": {}})
            .to_string()
    }
}
