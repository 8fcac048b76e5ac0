//! The model: what each person holds, and what it has opened.

use std::collections::{BTreeMap, BTreeSet};

use rand::rngs::StdRng;
use serde_json::{Value, json};
use userme::domain::ImportRow;
use userme_tests::AuthenticatorApp;

use super::{browser::Cookie, service::Service};
use crate::harness::{Client, ME};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Who {
    Owner,
    Stranger,
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Credential {
    Password { name: String },
    Code { address: String },
    Provider,
    Keycloak,
    Session { token: String },
    Cookie(Cookie),
}

pub(super) struct Person {
    pub(super) id: String,
    pub(super) password: String,
    /// The mailboxes that they read. Their provider has verified the first.
    pub(super) emails: Vec<String>,
    pub(super) phone: String,
    pub(super) app: Option<AuthenticatorApp>,
    /// The account that each credential last opened.
    pub(super) opened: BTreeMap<Credential, String>,
}

/// One sequence.
pub(super) struct Story<'a> {
    pub(super) service: &'a Service,
    pub(super) random: StdRng,
    /// The username that the operator means for the owner.
    pub(super) username: String,
    people: [Person; 2],
    /// The accounts that the owner has got into, or that a file was about.
    pub(super) owned: BTreeSet<String>,
    pub(super) files: BTreeMap<String, ImportRow>,
    pub(super) log: Vec<String>,
}

impl<'a> Story<'a> {
    pub(super) fn new(service: &'a Service, seed: u64, random: StdRng) -> Self {
        let person = |role: &str, digit: u8| Person {
            id: format!("{role}-{seed}"),
            password: format!("the {role}'s password"),
            emails: ["a", "b", "c"].map(|n| format!("{role}-{seed}-{n}@example")).into(),
            phone: format!("+8613{digit}{seed:08}"),
            app: None,
            opened: BTreeMap::new(),
        };
        Self {
            service,
            random,
            username: format!("name-{seed}"),
            people: [person("owner", 1), person("stranger", 2)],
            owned: BTreeSet::new(),
            files: BTreeMap::new(),
            log: vec![format!("OWNERSHIP_SEED={seed}")],
        }
    }

    pub(super) fn person(&self, who: Who) -> &Person {
        &self.people[who as usize]
    }

    pub(super) fn person_mut(&mut self, who: Who) -> &mut Person {
        &mut self.people[who as usize]
    }

    #[track_caller]
    pub(super) fn require(&self, holds: bool, rule: &str) {
        assert!(holds, "{rule}, after:\n  {}", self.log.join("\n  "));
    }

    pub(super) fn provider_token(&self, who: Who) -> Value {
        let person = self.person(who);
        let identity = json!({"id": person.id, "email": person.emails[0], "name": rand::random::<u32>().to_string()});
        let body = json!({"provider_id": "idp", "provider_code": identity.to_string()});
        self.service.client.post("provider/token", body).ok()
    }

    /// The bearer token that a credential yields. Only with `may_sign_up` does a code or a provider make a user.
    pub(super) fn present(
        &self,
        who: Who,
        credential: &Credential,
        may_sign_up: bool,
    ) -> Option<String> {
        let (client, person) = (&self.service.client, self.person(who));
        let reply = match credential {
            Credential::Session { token } => return Some(token.clone()),
            Credential::Cookie(_) => return None,
            Credential::Keycloak => return Some(json!({"sub": person.id}).to_string()),
            Credential::Password { name } => client.try_sign_in(name, &person.password),
            Credential::Code { address } => {
                client.post("signin", self.service.verify(client, address, !may_sign_up)?)
            }
            Credential::Provider => {
                let mut body = self.provider_token(who);
                body["force_disable_sign_up"] = (!may_sign_up).into();
                client.post("signin/with/provider", body)
            }
        };
        self.answer(who, reply).json["access_token"].as_str().map(str::to_owned)
    }

    /// Uses a credential, and notes the account that it opens.
    pub(super) fn enter(
        &mut self,
        who: Who,
        credential: &Credential,
        may_sign_up: bool,
    ) -> Option<(String, Client)> {
        let (sub, client) = if let Credential::Cookie(cookie) = credential {
            cookie.opens(&self.service.client)?
        } else {
            let client =
                self.service.client.bearing(&self.present(who, credential, may_sign_up)?);
            (client.get(ME).json["sub"].as_str()?.to_owned(), client)
        };
        self.person_mut(who).opened.insert(credential.clone(), sub.clone());
        match who {
            Who::Owner => drop(self.owned.insert(sub.clone())),
            Who::Stranger => self.require(
                !self.owned.contains(&sub),
                &format!("the stranger's {credential:?} opens the owner's account"),
            ),
        }
        Some((sub, client))
    }

    /// All that they could try, but for the sessions that they hold.
    pub(super) fn credentials(&self, who: Who) -> Vec<Credential> {
        let person = self.person(who);
        let addresses = || person.emails.iter().chain([&person.phone]).cloned();
        let names =
            [self.username.clone(), person.id.clone(), self.person(Who::Owner).emails[0].clone()];
        let names: BTreeSet<String> = names.into_iter().chain(addresses()).collect();
        let passwords = names.into_iter().map(|name| Credential::Password { name });
        let codes = addresses().map(|address| Credential::Code { address });
        passwords.chain([Credential::Provider]).chain(codes).collect()
    }
}
