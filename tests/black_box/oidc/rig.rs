use std::collections::HashMap;

use aws_lc_rs::signature::{RSA_PKCS1_2048_8192_SHA256, RsaPublicKeyComponents};
use base64::{
    Engine,
    prelude::{BASE64_STANDARD, BASE64_URL_SAFE_NO_PAD},
};
use serde_json::Value;
use userme_tests::Database;

use crate::harness::{Browser, Client, PASSWORD, Reply, Server, Site, with_ann};

pub(super) const ISSUER: &str = "https://id.example";
pub(super) const CALLBACK: &str = "https://wiki.example/callback";
/// It reads differently with and without form-decoding.
pub(super) const SECRET: &str = "a secret+with%41:marks";
/// The pair from RFC 7636.
pub(super) const VERIFIER: &str = "dBjftJeZ4CVP-mB92K27uhbUJU1p1r_wW1gFWFOEjXk";
pub(super) const PKCE: &str =
    "code_challenge=E9Melhoa2OwvFrEMTJguCHaoeK1t8URWbuGJSstw-cM&code_challenge_method=S256";

/// `wiki` comes last, so that `more` can add to its block.
pub(super) fn settings(more: &str) -> String {
    format!(
        "[builtin_issuer]\nissuer = '{ISSUER}'\n[pages]\nenabled = true
        [[clients]]\nid = 'plain'
        [[clients]]\nid = 'native'\nredirect_urls = ['http://127.0.0.1/cb', 'app.example:/cb?from=id', '{CALLBACK}']
        [[clients]]\nid = 'other'\nsecret = '{SECRET}'\nredirect_urls = ['{CALLBACK}']\nrequire_pkce = true
        [[clients]]\nid = 'wiki'\nsecret = '{SECRET}'\nredirect_urls = ['{CALLBACK}']
        post_logout_redirect_urls = ['https://wiki.example/bye']\n{more}"
    )
}

pub(super) fn form(fields: &[(&str, &str)]) -> String {
    form_urlencoded::Serializer::new(String::new()).extend_pairs(fields).finish()
}

pub(super) fn query_of(url: &str) -> HashMap<String, String> {
    let query = url.split_once('?').unwrap_or_default().1;
    form_urlencoded::parse(query.as_bytes()).into_owned().collect()
}

/// An authorization request of `client`, with `more` parameters.
pub(super) fn request(client: &str, more: &str) -> String {
    let fixed = form(&[("client_id", client), ("redirect_uri", CALLBACK), ("state", "a b&c")]);
    format!("/account/authorize?response_type=code&{fixed}&{more}")
}

/// The parameters of a redirect to [`CALLBACK`].
#[track_caller]
pub(super) fn answer(reply: &Reply) -> HashMap<String, String> {
    assert!(reply.location().starts_with(&format!("{CALLBACK}?")), "{}", reply.location());
    let answer = query_of(reply.location());
    assert_eq!([&answer["state"], &answer["iss"]], ["a b&c", ISSUER]);
    answer
}

#[track_caller]
pub(super) fn error_of(reply: &Reply) -> (u16, &str) {
    (reply.status, reply.json["error"].as_str().unwrap_or(&reply.text))
}

pub(super) fn text<'a>(tokens: &'a Value, name: &str) -> &'a str {
    tokens[name].as_str().unwrap_or_else(|| panic!("no {name}: {tokens}"))
}

pub(super) struct Rig {
    pub(super) site: Site,
    pub(super) server: Server,
    pub(super) browser: Browser,
}

impl Rig {
    pub(super) fn start(database: Database, more: &str) -> Self {
        let site = with_ann(database, &settings(more));
        let server = site.serve();
        Self { browser: Browser::new(&server), site, server }
    }

    pub(super) fn signed_in() -> Self {
        let rig = Self::start(Database::sqlite(), "");
        rig.browser.sign_in();
        rig
    }

    /// Follows a redirect to the sign-in page, signs `ann` in, and comes back.
    #[track_caller]
    pub(super) fn sign_in_at(&self, redirect: &Reply) -> Reply {
        let fields = [("username", "ann"), ("password", PASSWORD)];
        self.browser.get(self.browser.submit(redirect.location(), &fields).location())
    }

    #[track_caller]
    pub(super) fn code(&self, more: &str) -> String {
        answer(&self.browser.get(&request("wiki", more)))["code"].clone()
    }

    /// A client that gives its secret by HTTP Basic.
    pub(super) fn as_client(&self, id: &str) -> Client {
        let credentials = BASE64_STANDARD.encode(format!("{id}:{SECRET}"));
        self.server.with("authorization", &format!("Basic {credentials}"))
    }

    pub(super) fn post(&self, id: &str, route: &str, fields: &[(&str, &str)]) -> Reply {
        self.as_client(id).send("POST", &format!("/auth/v1/{route}"), form(fields))
    }

    pub(super) fn redeem(&self, id: &str, code: &str, more: &[(&str, &str)]) -> Reply {
        let fields =
            [("grant_type", "authorization_code"), ("code", code), ("redirect_uri", CALLBACK)];
        self.post(id, "token", &[&fields, more].concat())
    }

    /// The tokens of a whole flow of `wiki`.
    #[track_caller]
    pub(super) fn tokens(&self, more: &str) -> Value {
        self.redeem("wiki", &self.code(more), &[]).ok()
    }

    pub(super) fn refresh(&self, id: &str, tokens: &Value) -> Reply {
        let token = text(tokens, "refresh_token");
        self.post(id, "token", &[("grant_type", "refresh_token"), ("refresh_token", token)])
    }

    pub(super) fn userinfo(&self, tokens: &Value) -> Reply {
        self.server.within(tokens).get("/auth/v1/userinfo")
    }

    #[track_caller]
    pub(super) fn id_claims(&self, tokens: &Value) -> Value {
        verified(&self.server, text(tokens, "id_token"), "JWT")
    }
}

/// The claims of a JWT of this type that one of the published keys has signed.
#[track_caller]
pub(super) fn verified(server: &Client, token: &str, media_type: &str) -> Value {
    let bytes = |part: &str| BASE64_URL_SAFE_NO_PAD.decode(part).unwrap();
    let (signed, signature) = token.rsplit_once('.').unwrap();
    let [header, claims] = <[&str; 2]>::from(signed.split_once('.').unwrap())
        .map(|part| serde_json::from_slice::<Value>(&bytes(part)).unwrap());
    assert_eq!([&header["alg"], &header["typ"]], ["RS256", media_type]);
    let set = server.get("/auth/v1/certs").ok();
    let key =
        set["keys"].as_array().unwrap().iter().find(|key| key["kid"] == header["kid"]).unwrap();
    let [n, e] = ["n", "e"].map(|name| bytes(text(key, name)));
    let key = RsaPublicKeyComponents { n, e };
    key.verify(&RSA_PKCS1_2048_8192_SHA256, signed.as_bytes(), &bytes(signature)).unwrap();
    assert_eq!(claims["iss"], ISSUER);
    claims
}
