//! What the three can do. A feature that adds a credential, or a way to change one, adds its step here.

use rand::{Rng, seq::IndexedRandom};
use serde_json::json;
use userme::domain::{Email, Group, ImportRow, Phone, Provider, Sub, TotpKey, Username};
use userme_tests::AuthenticatorApp;

use super::{
    fakes::foreign_hash,
    people::{Credential, Story, Who},
};
use crate::{
    harness::{Client, ME},
    sign_up::rig::with,
};

impl Story<'_> {
    pub(super) fn step(&mut self) {
        let who = *[Who::Owner, Who::Stranger].choose(&mut self.random).unwrap();
        // Most sequences should have something imported to go wrong with.
        let step = self.random.random_range(if self.log.len() < 3 { 0..6 } else { 0..28 });
        let done = match step {
            0..4 => self.import(),
            4..7 => self.sign_up(who),
            7..10 => self.sign_in(who),
            10 => self.reset(who),
            11 | 12 => self.link(who),
            13 => self.unlink(who),
            14..17 => self.change_contact(who),
            17 => self.block_or_unblock(who),
            18 => self.rename(who),
            19 => self.delete(who),
            20..23 => self.add_app(who),
            _ => self.browse(who),
        };
        self.log.push(format!("{who:?}: {}", done.as_deref().unwrap_or("nothing")));
    }

    fn import(&mut self) -> Option<String> {
        let kind = *["staff list", "owner at Keycloak", "claimant at Keycloak", "wrong phone"]
            .choose(&mut self.random)?;
        let is_verified = self.random.random();
        let has_app: bool = self.random.random();
        let (owner, stranger) = (self.person(Who::Owner), self.person(Who::Stranger));
        let holder = if kind == "claimant at Keycloak" { stranger } else { owner };
        let mut row = ImportRow::default();
        row.patch.email = Email::parse(&owner.emails[0]).ok().into();
        row.password_hash = Some(foreign_hash(&holder.password));
        if kind == "staff list" {
            row.patch.username = Username::parse(&self.username).ok().into();
            row.patch.groups = Some(vec![Group::new("staff")]);
        } else {
            row.source = Some("keycloak");
            row.sub = Sub::parse(&holder.id).ok();
            row.token_identities = vec![Provider::new("keycloak", &holder.id)];
            row.patch.username = Username::parse(&holder.id).ok().into();
            row.patch.email_verified = Some(holder.id == owner.id && is_verified);
        }
        let holder = if holder.id == owner.id { Who::Owner } else { Who::Stranger };
        if row.source.is_some() && has_app && self.person(holder).app.is_none() {
            row.totp_keys = vec![TotpKey::generate()];
        }
        if kind == "wrong phone" {
            row.patch.phone_number = Phone::parse(&stranger.phone, Default::default()).ok().into();
            row.phone_verified = Some(false);
        }
        // A source has one record of each person, and a file of it is imported as it was.
        let name = row.sub.as_ref().map_or(kind.to_owned(), Sub::to_string);
        let is_first = !self.files.contains_key(&name);
        if !is_first || !self.service.import(&row).committed {
            return None;
        }
        if kind == "staff list" {
            self.owned.extend(
                self.service
                    .user(&self.username)
                    .filter(|user| user.profile.is_in_group("staff"))
                    .map(|user| user.profile.sub.to_string()),
            );
        }
        if let Some(key) = row.totp_keys.first() {
            self.person_mut(holder).app = Some(AuthenticatorApp::new(&key.base32()));
        }
        self.files.insert(name, row);
        Some(format!("import {kind}, verified: {is_verified}, with an app: {has_app}"))
    }

    pub(super) fn address(&mut self, who: Who) -> String {
        let by_phone = self.random.random_bool(0.4);
        let person = self.person(who);
        // The stranger's last mailbox may be one that the owner gave up.
        let email = if who == Who::Owner { person.emails.first() } else { person.emails.last() };
        if by_phone { person.phone.clone() } else { email.unwrap().clone() }
    }

    fn sign_up(&mut self, who: Who) -> Option<String> {
        let address = self.address(who);
        let username = self.random.random_bool(0.5).then(|| self.username.clone());
        let password = self.random.random_bool(0.5).then(|| self.person(who).password.clone());
        let client = &self.service.client;
        let body = with(
            self.service.verify(client, &address, false)?,
            json!({"username": username, "password": password}),
        );
        let token =
            self.answer(who, client.post("signup", body)).json["access_token"].as_str()?.to_owned();
        self.log.push(format!("{who:?}: sign up at {address} as {username:?}"));
        self.enter(who, &Credential::Session { token }, false)
            .map(|(sub, _)| format!("is in {sub}"))
    }

    fn sign_in(&mut self, who: Who) -> Option<String> {
        let by_code = Credential::Code { address: self.address(who) };
        let credential = [by_code.clone(), by_code, Credential::Provider, Credential::Keycloak]
            .choose(&mut self.random)?
            .clone();
        self.log.push(format!("{who:?}: sign in by {credential:?}"));
        self.enter(who, &credential, true).map(|(sub, _)| format!("is in {sub}"))
    }

    fn reset(&mut self, who: Who) -> Option<String> {
        let address = self.address(who);
        let client = &self.service.client;
        if address.contains('@') && self.random.random() {
            let link = format!("/auth/v1/invitation?key={}", self.service.invite(&address)?);
            let reply =
                client.send("POST", &link, format!("password={}", self.person(who).password));
            return Some(format!("take up an invitation to {address}: {}", reply.status));
        }
        let body = with(
            self.service.verify(client, &address, true)?,
            json!({"new_password": self.person(who).password}),
        );
        Some(format!("reset at {address}: {}", self.answer(who, client.post("reset", body)).status))
    }

    /// A session that has just begun, by the first credential that works.
    pub(super) fn session(&mut self, who: Who) -> Option<(String, Client)> {
        let (credential, token) = self.credentials(who).into_iter().find_map(|credential| {
            self.present(who, &credential, false).map(|token| (credential, token))
        })?;
        self.log.push(format!("{who:?}: sign in by {credential:?}"));
        self.enter(who, &Credential::Session { token }, false)
    }

    fn link(&mut self, who: Who) -> Option<String> {
        let (sub, user) = self.session(who)?;
        Some(format!(
            "link the provider to {sub}: {}",
            user.post("user/provider/bind", self.provider_token(who)).status
        ))
    }

    fn unlink(&mut self, who: Who) -> Option<String> {
        let (sub, user) = self.session(who)?;
        let provider = *["idp", "keycloak"].choose(&mut self.random)?;
        Some(format!(
            "unlink {provider} from {sub}: {}",
            user.send("DELETE", &format!("/auth/v1/user/provider/{provider}"), "").status
        ))
    }

    fn rename(&mut self, who: Who) -> Option<String> {
        let (sub, user) = self.session(who)?;
        Some(format!(
            "rename {sub}: {}",
            user.post("user/basic/edit", json!({"username": self.username, "name": "Picked"}))
                .status
        ))
    }

    /// A mailbox that the owner gives up goes to the stranger, as a company's does to the next employee.
    fn change_contact(&mut self, who: Who) -> Option<String> {
        let (sub, user) = self.session(who)?;
        let by_phone = self.random.random();
        let person = self.person(who);
        let address = if by_phone { &person.phone } else { person.emails.get(1)? }.clone();
        let had_first_email = user.get(ME).json["email"] == person.emails[0];
        let status = user
            .send("PATCH", "/auth/v1/user/contact", self.service.verify(&user, &address, false)?)
            .status;
        if who == Who::Owner && status == 200 && !by_phone && had_first_email {
            let old = self.person_mut(who).emails.remove(0);
            self.person_mut(who).opened.remove(&Credential::Code { address: old.clone() });
            self.person_mut(Who::Stranger).emails.push(old);
        }
        Some(format!("change {sub} to {address}: {status}"))
    }

    fn block_or_unblock(&mut self, who: Who) -> Option<String> {
        let subs: Vec<String> = self.person(who).opened.values().cloned().collect();
        let sub = subs.choose(&mut self.random)?;
        let was_blocked = self.is_blocked(sub);
        let change = self.service.operate(sub, async |edit, request| match was_blocked {
            true => edit.unblock(request).await,
            false => edit.block(request).await,
        });
        Some(format!("the operator makes {sub} {}", change.ok()?.profile.status))
    }

    fn delete(&mut self, who: Who) -> Option<String> {
        let (sub, _) = self.session(who)?;
        self.service.operate(&sub, async |edit, request| edit.delete(request).await).ok()?;
        self.owned.remove(&sub);
        Some(format!("{sub} is deleted"))
    }
}
