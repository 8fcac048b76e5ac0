//! Pages with every sign-in method, on two replicas.

use userme_tests::{CLIENT_SECRET, Database, Endpoint, MailServer, third_parties};

use super::ON;
use crate::harness::{Browser, Reply, Server, Site, eventually, with_ann};

pub(super) const ANN: &str = "Ann@example";
pub(super) const NEW_PASSWORD: &str = "a lighthouse in june";

pub(super) struct Rig {
    pub(super) here: Server,
    pub(super) there: Server,
    pub(super) site: Site,
    mail: MailServer,
    sms: Endpoint,
}

impl Rig {
    /// The provider `github` creates users, and `closed` does not.
    pub(super) fn new(database: Database, settings: &str) -> Self {
        let mail = MailServer::start();
        let sms = Endpoint::start(|_| (204, String::new()));
        let url = third_parties().url;
        let provider = |id: &str| {
            format!(
                "[[providers]]\nid = '{id}'\nkind = 'github'\nurl = '{url}'\napi_url = '{url}'\n\
                 client_id = 'app'\nclient_secret = '{CLIENT_SECRET}'\ncreate_users = {}\n",
                id == "github"
            )
        };
        let site = with_ann(
            database,
            &format!(
                "{settings}\n{ON}[codes]\nresend_secs = 0\n\
                 [mail]\nsmtp_url = '{}'\nfrom = 'App <no-reply@app.example>'\n\
                 [sms]\nkind = 'hook'\nurl = '{}'\nsecret = '{}'\n{}{}",
                mail.url,
                sms.url,
                "A".repeat(32),
                provider("github"),
                provider("closed"),
            ),
        );
        Self { here: site.serve(), there: site.serve(), site, mail, sms }
    }

    pub(super) fn signed_in(&self) -> Browser {
        let browser = Browser::new(&self.here);
        browser.sign_in();
        browser
    }

    /// Makes every session older than a sensitive change allows.
    pub(super) fn age_sessions(&self) {
        let long_ago = "'2020-01-01T00:00:00.000000Z'";
        let update = format!("UPDATE sessions SET first_seen = {long_ago}, auth_time = {long_ago}");
        let mut sql = self.site.database.connect();
        sql.run(&update);
        // It makes each replica load its users anew.
        sql.run("UPDATE users SET sort = coalesce(sort, 0) + 1");
    }

    pub(super) fn codes_sent_to(&self, address: &str) -> Vec<String> {
        let mails = self.mail.received().into_iter().filter(|(to, _)| to == address);
        let texts = self.sms.received().into_iter().map(|request| request.body);
        let code_in = |message: String| {
            let is_code = |word: &&str| word.len() == 6 && word.parse::<u32>().is_ok();
            message.split(['\n', '"']).find(is_code).map(str::to_owned)
        };
        let texts = texts.filter(|body| body.contains(address));
        mails.map(|(_, mail)| mail).chain(texts).filter_map(code_in).collect()
    }

    /// Asks for a code on `page`. Returns the page of the second step, and the code.
    #[track_caller]
    pub(super) fn ask(&self, browser: &Browser, page: &str, address: &str) -> (String, String) {
        let before = self.codes_sent_to(address).len();
        let next = browser.submit(page, &[("address", address)]).location().to_owned();
        (next, self.next_code(address, before))
    }

    /// Waits for the code that follows the `earlier` ones.
    pub(super) fn next_code(&self, address: &str, earlier: usize) -> String {
        eventually("a code arrives", 30, || self.codes_sent_to(address).get(earlier).cloned())
    }

    /// Both steps, the second on the other replica.
    #[track_caller]
    pub(super) fn prove(
        &self,
        browser: &Browser,
        page: &str,
        address: &str,
        more: &[(&str, &str)],
    ) -> Reply {
        let (next, code) = self.ask(browser, page, address);
        browser.through(&self.there).submit(&next, &[more, &[("code", code.as_str())]].concat())
    }
}
