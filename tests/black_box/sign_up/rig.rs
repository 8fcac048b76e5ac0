use std::thread;

use serde_json::{Value, json};
use userme_tests::{Database, Endpoint, MailServer};

use crate::harness::{Client, Reply, Server, Site, eventually, with_ann};

pub(super) const SECRET: &str = "whsec_b25seSB0aGVzZSB0ZXN0cyB1c2UgdGhpcyBrZXk=";
pub(super) const OPEN: &str =
    "[signup]\nenabled = true\n[codes]\nresend_secs = 0\nper_source_hourly = 999\n";
pub(super) const CLOSED: &str = "[codes]\nresend_secs = 0\nper_source_hourly = 999\n";
pub(super) const ANN: &str = "Ann@example";
pub(super) const ANNS_PHONE: &str = "+8613000000001";

pub(super) struct Rig {
    pub(super) here: Server,
    pub(super) there: Server,
    pub(super) site: Site,
    pub(super) mail: MailServer,
    pub(super) sms: Endpoint,
}

impl Rig {
    /// Ann's email has been verified, and bob's has not.
    pub(super) fn new(database: Database, settings: &str) -> Self {
        let (mail, sms) = (MailServer::start(), Endpoint::start(|_| (204, String::new())));
        let gateways = format!(
            "[mail]\nsmtp_url = '{}'\nfrom = 'App <no-reply@app.example>'\n\
             [sms]\nkind = 'hook'\nurl = '{}'\nsecret = '{SECRET}'\n",
            mail.url, sms.url
        );
        let site = with_ann(database, &format!("{settings}\n{gateways}"));
        site.import(json!({"sub": "ann", "email_verified": true}));
        Self { here: site.serve(), there: site.serve(), site, mail, sms }
    }

    /// Each mail or SMS that went to exactly this address.
    pub(super) fn sent_to(&self, address: &str) -> Vec<String> {
        let mails = self.mail.received().into_iter().filter(|(to, _)| to == address);
        let texts = self.sms.received().into_iter().map(|request| request.body);
        mails.map(|(_, mail)| mail).chain(texts.filter(|body| body.contains(address))).collect()
    }

    /// Asks for a code, and returns the body that verifies it.
    pub(super) fn code(&self, asker: &Client, address: &str) -> Value {
        let before = self.sent_to(address).len();
        let id = asker.ask(address).ok()["verification_id"].take();
        json!({"verification_id": id, "verification_code": self.code_after(address, before)})
    }

    /// Waits for a code that follows the address's `earlier` messages.
    pub(super) fn code_after(&self, address: &str, earlier: usize) -> String {
        eventually("a code arrives", 10, || {
            self.sent_to(address).iter().skip(earlier).find_map(|message| code_in(message))
        })
    }

    /// A body with the address and its proof, which the other replica gave.
    pub(super) fn proof(&self, asker: &Client, address: &str) -> Value {
        let token = self.there.post("verification/verify", self.code(asker, address)).ok()["verification_token"].take();
        json!({field(address): address, "verification_token": token})
    }

    pub(super) fn sign_up(&self, address: &str, more: Value) -> Reply {
        self.here.post("signup", with(self.proof(&self.here, address), more))
    }

    /// Sends one body to both replicas at once, and counts the successes.
    pub(super) fn race(&self, path: &str, body: &Value) -> usize {
        thread::scope(|scope| {
            let racers: Vec<_> = [&*self.here, &*self.there]
                .repeat(6)
                .into_iter()
                .map(|client| scope.spawn(move || client.post(path, body).status))
                .collect();
            let statuses: Vec<u16> =
                racers.into_iter().map(|racer| racer.join().unwrap()).collect();
            assert!(statuses.iter().all(|status| *status < 500), "{statuses:?}");
            statuses.iter().filter(|status| **status == 200).count()
        })
    }
}

fn code_in(message: &str) -> Option<String> {
    let is_code = |word: &&str| word.len() == 6 && word.parse::<u32>().is_ok();
    message.split(['\n', '"']).find(is_code).map(str::to_owned)
}

fn field(address: &str) -> &'static str {
    if address.contains('@') { "email" } else { "phone_number" }
}

pub(super) fn with(mut body: Value, mut more: Value) -> Value {
    body.as_object_mut().unwrap().append(more.as_object_mut().unwrap());
    body
}

impl Client {
    pub(crate) fn post(&self, path: &str, body: impl ToString) -> Reply {
        self.send("POST", &format!("/auth/v1/{path}"), body)
    }

    pub(super) fn ask(&self, address: &str) -> Reply {
        self.post("verification", json!({field(address): address}))
    }
}
