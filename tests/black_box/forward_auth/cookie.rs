//! Forward auth by cookie.

use userme_tests::{Database, on_both_engines};

use super::proxies::Proxy;
use crate::harness::{Browser, Client, PASSWORD, Reply, Server, Site, with_ann};

const ID: &str = "https://id.example";
const REPORTS: &str = "https://reports.example";
const COOKIE: &str = "__Host-userme_app";
const PAGE: &str = "/a%20b/?from=1&to=a%26b+c";
const SETTINGS: &str = "[builtin_issuer]\nissuer = 'https://id.example'\n[pages]\nenabled = true
    [[protected_apps]]\nurl = 'https://reports.example'\ngroups = ['admins', 'staff']
    [[protected_apps]]\nurl = 'http://blog.example:8000'";

on_both_engines!(a_cookie_ends_with_its_browser_session_on_every_replica);

/// One browser, with a cookie jar for userme's host and one for an app's.
struct Visitor {
    pages: Browser,
    app: Browser,
    origin: &'static str,
    /// Without a proxy, the visitor's path is appended to this route, as Envoy does it.
    prefix: String,
}

impl Visitor {
    fn new(server: &Client, front: &Client, origin: &'static str, prefix: String) -> Self {
        let app = Browser::new(&front.with("accept", "text/html,*/*;q=0.8"));
        Self { pages: Browser::new(server), app, origin, prefix }
    }

    fn without_proxy(server: &Client, origin: &'static str) -> Self {
        let host = origin.split_once("//").unwrap().1;
        Self::new(server, server, origin, format!("/auth/v1/ext-authz-cookie/{host}"))
    }

    fn get(&self, url: &str) -> Reply {
        match url.strip_prefix(self.origin) {
            Some(target) => self.app.get(&format!("{}{target}", self.prefix)),
            None => self.pages.get(url.strip_prefix(ID).unwrap_or(url)),
        }
    }

    /// Follows redirects, and gives the last address with its reply.
    fn follow(&self, url: &str) -> (String, Reply) {
        let mut url = url.to_owned();
        for _ in 0..10 {
            let reply = self.get(&url);
            if reply.status != 303 {
                return (url, reply);
            }
            url = reply.location().to_owned();
        }
        panic!("a redirect loop at {url}")
    }

    fn open(&self, target: &str) -> (String, Reply) {
        self.follow(&format!("{}{target}", self.origin))
    }

    fn sign_in_to(&self, target: &str) -> (String, Reply) {
        let (form, _) = self.open(target);
        self.follow(
            self.pages.submit(&form, &[("username", "ann"), ("password", PASSWORD)]).location(),
        )
    }

    /// The address with the code, for a visitor who is signed in to userme.
    fn callback(&self, target: &str) -> String {
        let to_pages = self.get(&format!("{}{target}", self.origin));
        self.get(to_pages.location()).location().to_owned()
    }

    fn is_sent_to_sign_in(&self) -> bool {
        self.open("/").0.starts_with("/account/sign-in?")
    }
}

fn start(database: Database) -> (Site, Server) {
    let site = with_ann(database, SETTINGS);
    let server = site.serve();
    (site, server)
}

fn assert_guards(proxy: Proxy) {
    let (site, server) = start(Database::sqlite());
    let route = if proxy == Proxy::Envoy { "ext-authz-cookie" } else { "forward-cookie" };
    let Some((_proxy, front)) = proxy.start(route, &server.address, site.dir.path()) else {
        return;
    };
    // None of these is the proxy's word, and the app's own Authorization header is not ours.
    let front = front
        .with("x-forwarded-uri", "/forged")
        .with("x-original-url", "https://other.example/")
        .with("x-forwarded-host", "blog.example:8000")
        .bearing("the app's own");
    let visitor = Visitor::new(&server, &front, REPORTS, String::new());
    for script in [
        front.with("accept", "application/json"),
        front.with("accept", "text/html").with("sec-fetch-mode", "cors"),
        front.with("accept", "text/html").with("x-requested-with", "XMLHttpRequest"),
    ] {
        let reply = script.send("POST", PAGE, "a=1");
        assert_eq!((reply.status, reply.header("location")), (401, ""));
    }
    assert!(visitor.app.post("/", &[("a", "1")]).location().starts_with(ID));

    let (url, page) = visitor.sign_in_to(PAGE);
    assert_eq!((url, page.text), (format!("{REPORTS}{PAGE}"), "Ann@example;ann;staff".into()));
    site.database.connect().run("UPDATE users SET email = NULL");
    let script = visitor.app.through(&front);
    assert_eq!(script.post("/orders", &[("a", "1")]).text, "ann;staff");

    site.database.connect().run("DELETE FROM user_groups");
    visitor.open(PAGE).1.says(403, "not in a group that may use reports.example");
    assert_eq!(script.get(PAGE).status, 403);
    site.import("sub,groups\nann,admins\n");
    assert_eq!(script.get(PAGE).text, "admins;ann");

    site.run("users block ann");
    assert_eq!(script.get(PAGE).status, 401);
    assert!(visitor.is_sent_to_sign_in());
    drop(server);
    assert!(script.get(PAGE).status >= 500);
}

#[test]
fn the_documented_nginx_recipe_signs_a_browser_in() {
    assert_guards(Proxy::Nginx);
}

#[test]
fn the_documented_caddy_recipe_signs_a_browser_in() {
    assert_guards(Proxy::Caddy);
}

#[test]
fn the_documented_traefik_recipe_signs_a_browser_in() {
    assert_guards(Proxy::Traefik);
}

#[test]
fn the_documented_envoy_recipe_signs_a_browser_in() {
    assert_guards(Proxy::Envoy);
}

#[test]
fn a_cookie_opens_its_own_app_and_nothing_else() {
    let (site, server) = start(Database::sqlite());
    let visitor = Visitor::without_proxy(&server, REPORTS);
    visitor.pages.sign_in();
    let header = visitor.get(&visitor.callback("/")).header("set-cookie").to_owned();
    assert!(header.ends_with("; Path=/; HttpOnly; SameSite=Lax; Secure"), "{header}");
    let cookie = visitor.app.cookie(COOKIE);
    let check = |host: &str, name: &str, value: &str| {
        let client = server.with("cookie", &format!("{name}={value}"));
        client.get(&format!("/auth/v1/forward-cookie/{host}")).status
    };
    // The first loads the user, and the second reads the change log, which still names their sign-in.
    for _ in 0..2 {
        assert_eq!(check("reports.example", COOKIE, &cookie), 200);
    }
    let before = server.cache_hits();
    assert_eq!(check("reports.example", COOKIE, &cookie), 200);
    assert_eq!(server.cache_hits(), before + 2, "the token and the user");

    assert_eq!(check("blog.example:8000", "userme_app_8000", &cookie), 401);
    assert_eq!(check("reports.example", "userme_app", &cookie), 401, "a subdomain could set that");
    assert_eq!(check("unknown.example", COOKIE, &cookie), 404);
    assert_eq!(check("reports.example", COOKIE, &site.token("ann")), 401);
    assert_eq!(server.me(&cookie).status, 401);
    assert_eq!(server.bearing(&cookie).send("POST", "/auth/v1/user/signout", "").status, 401);
    assert_eq!(
        server.with("cookie", &format!("__Host-userme_session={cookie}")).get("/account").status,
        303
    );

    let blog = Visitor {
        pages: visitor.pages,
        ..Visitor::without_proxy(&server, "http://blog.example:8000")
    };
    assert_eq!(blog.open("/").1.header("x-user-id"), "ann", "with no form");
    assert_eq!(
        check("blog.example:8000", "userme_app_8000", &blog.app.cookie("userme_app_8000")),
        200
    );
}

#[test]
fn a_code_works_once_at_its_own_app_in_the_browser_that_asked() {
    let (_site, server) = start(Database::sqlite());
    let visitor = Visitor::without_proxy(&server, REPORTS);
    visitor.pages.sign_in();
    let callback = visitor.callback(PAGE);
    let replay = Visitor { app: visitor.app.copy(), ..Visitor::without_proxy(&server, REPORTS) };

    let stranger = Visitor::without_proxy(&server, REPORTS);
    stranger.follow(&callback).1.says(400, "Allow cookies");
    assert!(stranger.is_sent_to_sign_in());
    assert!(stranger.follow(&callback).0.starts_with("/account/sign-in?"));
    let state = format!("userme_state_8000={}", visitor.app.cookie("__Host-userme_state"));
    let at_blog = callback.replace(REPORTS, "/auth/v1/ext-authz-cookie/blog.example:8000");
    assert_eq!(server.with("cookie", &state).get(&at_blog).header("set-cookie"), "");

    assert_eq!(visitor.follow(&callback).1.header("x-user-id"), "ann");
    assert!(replay.follow(&callback).0.starts_with("/account/sign-in?"));
}

#[test]
fn many_tabs_share_one_state_cookie_and_each_gets_its_page() {
    let (_site, server) = start(Database::sqlite());
    let visitor = Visitor::without_proxy(&server, REPORTS);
    visitor.pages.sign_in();
    // Its state cookie is lost, as when two first tabs race.
    let raced = Visitor { pages: visitor.pages.copy(), ..Visitor::without_proxy(&server, REPORTS) };
    let mut tabs = vec![raced.callback("/0")];
    tabs.extend((1..5).map(|tab| visitor.callback(&format!("/{tab}"))));
    assert_eq!(visitor.get(&format!("{REPORTS}/")).header("set-cookie"), "");
    for (tab, callback) in tabs.iter().enumerate() {
        let (url, page) = visitor.follow(callback);
        assert_eq!((url, page.status), (format!("{REPORTS}/{tab}"), 200));
    }
}

#[test]
fn no_address_leads_off_the_app() {
    let (_site, server) = start(Database::sqlite());
    let visitor = Visitor::without_proxy(&server, REPORTS);
    visitor.pages.sign_in();
    let long = format!("/{}", "x".repeat(3000));
    for target in
        ["https%3A%2F%2Fother.example", ".other.example", "%40other.example", "%2F%0D%0Ax", &long]
    {
        let callback = visitor.callback("/").replace("to=%2F", &format!("to={target}"));
        let jar = visitor.app.copy();
        let reply = jar.get(&callback.replace(REPORTS, &visitor.prefix));
        assert_eq!(reply.location(), "https://reports.example/", "{target}");
    }
    assert_eq!(visitor.pages.get("/account/enter?app=other.example&state=x").status, 404);
}

fn a_cookie_ends_with_its_browser_session_on_every_replica(database: Database) {
    let (site, server) = start(database);
    let replica = site.serve();
    let visitor =
        Visitor { pages: Browser::new(&server), ..Visitor::without_proxy(&replica, REPORTS) };
    let sql = |statement| site.database.connect().run(statement);
    let ways: [&dyn Fn(); 4] = [
        &|| drop(visitor.pages.submit("/account/sign-out", &[])),
        &|| drop(site.run("users sign-out ann")),
        &|| sql("UPDATE users SET status = 'BLOCKED'; UPDATE users SET status = 'ACTIVE'"),
        &|| sql("UPDATE sessions SET expires_at = first_seen"),
    ];
    for (way, end) in ways.iter().enumerate() {
        assert_eq!(visitor.sign_in_to("/").1.header("x-user-id"), "ann", "{way}");
        end();
        assert!(visitor.is_sent_to_sign_in(), "{way}");
    }
}
