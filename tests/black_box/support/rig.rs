use serde_json::Value;
use userme_tests::{Database, MailServer};

use crate::harness::{Client, Reply, Server, Site, eventually, with_ann};

/// Two replicas with a console and mail. `root` is an administrator, and `sue` a member of support.
pub(super) struct Desk {
    pub(super) here: Server,
    pub(super) there: Server,
    pub(super) site: Site,
    pub(super) mail: MailServer,
}

impl Desk {
    pub(super) fn new(database: Database, settings: &str) -> Self {
        let mail = MailServer::start();
        let site = with_ann(
            database,
            &format!(
                "{settings}\n[console]\nenabled = true\n[server]\ntrusted_proxies = ['127.0.0.1']\n\
                 [mail]\nsmtp_url = '{}'\nfrom = 'App <no-reply@app.example>'",
                mail.url
            ),
        );
        site.run("users create --sub root --email root@example --internal-user-type administrator");
        site.run("users create --sub sue --email sue@example --support");
        Self { here: site.serve(), there: site.serve(), site, mail }
    }

    /// A client of the admin API, with this user's token.
    pub(super) fn api(&self, sub: &str) -> Client {
        self.here.bearing(&self.site.run(&format!("token issue {sub} --scope userme:admin")))
    }

    pub(super) fn key(&self, name: &str, scopes: &str) -> String {
        self.site.run(&format!("service-keys create {name} --scope {scopes}"))
    }

    pub(super) fn console(&self, sub: &str) -> Console {
        let link = self.site.run(&format!("console link {sub}"));
        let reply = self.here.get(&link[link.find("/console/").unwrap()..]);
        let client =
            self.here.with("cookie", reply.header("set-cookie").split(';').next().unwrap());
        let page = client.get("/console/invite").text;
        let csrf = page.split("name=\"form_key\" value=\"").nth(1).unwrap().split('"').next();
        Console { client, csrf: csrf.unwrap().to_owned() }
    }

    /// The path and query of the link in the `count`th mail to this address.
    pub(super) fn invitation(&self, to: &str, count: usize) -> String {
        let mail = eventually("an invitation arrives", 20, || {
            self.mail.received().into_iter().filter(|(address, _)| address == to).nth(count - 1)
        });
        let text = mail.1.replace("=\n", "").replace("=3D", "=");
        text[text.find("/auth/v1/invitation").unwrap()..].lines().next().unwrap().to_owned()
    }

    /// Waits until the user's events, newest first, begin with these kinds.
    #[track_caller]
    pub(super) fn diagnosis(&self, sub: &str, kinds: &[&str]) -> Value {
        eventually(&format!("{sub} has {kinds:?}"), 20, || {
            let diagnosis = self.site.json(&format!("users diagnose {sub}"));
            let fits = |(place, kind): (usize, &&str)| diagnosis["events"][place]["kind"] == *kind;
            kinds.iter().enumerate().all(fits).then_some(diagnosis.clone())
        })
    }
}

/// A console session.
pub(super) struct Console {
    pub(super) client: Client,
    csrf: String,
}

impl Console {
    pub(super) fn send(&self, method: &str, path: &str, form: &str) -> Reply {
        let form =
            if method == "GET" { String::new() } else { format!("form_key={}&{form}", self.csrf) };
        self.client.send(method, &format!("/console{path}"), form)
    }
}
