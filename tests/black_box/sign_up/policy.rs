//! A team's sign-in policy, on every method.

use std::sync::{Arc, Mutex};

use serde_json::{Value, json};
use userme::{
    ApiError, Builder, Running, SignInRequest,
    actix_web::{HttpResponse, web},
    async_trait,
    ports::{Decision, SignInAttempt, SignInPolicy, StoreError},
};
use userme_tests::{Database, on_both_engines};

use super::{
    oauth_flow::with_providers,
    rig::{ANN, Rig},
};
use crate::harness::{Client, Key, ME, PASSWORD, Reply};

on_both_engines!(a_policy_decides_on_all_seven_methods);

/// Gives one decision until a second factor is shown, and notes what it was asked.
struct Policy {
    decision: Mutex<Decision>,
    asked: Mutex<Vec<String>>,
}

#[async_trait]
impl SignInPolicy for Policy {
    async fn decide(&self, attempt: &SignInAttempt) -> Result<Decision, StoreError> {
        let SignInAttempt { authentication, client_id, address, .. } = attempt;
        self.asked.lock().unwrap().push(format!("{} {client_id} {address}", authentication.method));
        Ok(match authentication.second_factor {
            Some(_) => Decision::Allow,
            None => self.decision.lock().unwrap().clone(),
        })
    }
}

async fn second_step(request: SignInRequest, token: String) -> Result<HttpResponse, ApiError> {
    request.challenged_user(&token).await?;
    request.resume(&token, "pin").await
}

/// One more replica of the rig, with the policy.
fn start(rig: &Rig, policy: Arc<Policy>) -> (Running, Client) {
    let settings = std::fs::read_to_string(rig.site.dir.path().join("userme.toml")).unwrap();
    let running = Builder::new()
        .sign_in_policy(|_, _| Ok(policy))
        .routes(|routes| {
            routes.route("/second-step", web::post().to(second_step));
        })
        .start(&format!("{settings}\n[database]\nurl = '{}'", rig.site.database.url))
        .unwrap();
    let client =
        Client::new(running.url("").trim_start_matches("http://")).with("x-device-id", "a");
    (running, client)
}

fn a_policy_decides_on_all_seven_methods(database: Database) {
    let key = Key::new("RS256", "tickets");
    let on =
        format!("[anonymous]\nenabled = true\n[console]\nenabled = true\n{}", key.as_ticket_key());
    let (rig, _provider) = with_providers(database, &on);
    rig.site.run("users update ann --internal-user-type administrator");
    let policy =
        Arc::new(Policy { decision: Mutex::new(Decision::Allow), asked: Mutex::default() });
    let (_running, client) = start(&rig, policy.clone());
    let try_all = |decision: Decision| -> ([Reply; 5], [Reply; 2]) {
        *policy.decision.lock().unwrap() = decision;
        let link = rig.site.run("console link ann");
        let api = [
            client.try_sign_in("ann", PASSWORD),
            client.post("signin", rig.proof(&rig.here, ANN)),
            client.post("signin/anonymously", "{}"),
            client.post("signin/custom", key.ticket("from-a-back-end")),
            client.post("signin/with/provider", client.redeem("github", json!({})).ok()),
        ];
        let console = [
            client.send("POST", "/console/sign-in", format!("username=ann&password={PASSWORD}")),
            client.get(&link[link.find("/console/").unwrap()..]),
        ];
        (api, console)
    };
    let count =
        |table: &str| rig.site.database.connect().texts(&format!("SELECT sub FROM {table}")).len();

    let (api, console) = try_all(Decision::Deny("closed today".into()));
    assert!(api.iter().all(|reply| reply.refused(403, "permission_denied") == "closed today"));
    for reply in console {
        assert_eq!((reply.status, reply.header("set-cookie")), (403, ""));
        assert!(reply.text.contains("closed today"));
    }
    let methods = ["password", "email", "anonymous", "custom", "github"]
        .map(|method| format!("{method} demo-env 127.0.0.1"));
    let at_console = ["password", "link"].map(|method| format!("{method} console 127.0.0.1"));
    assert_eq!(*policy.asked.lock().unwrap(), [&methods[..], &at_console].concat());

    let (challenges, console) = try_all(Decision::Challenge);
    assert!(console.iter().all(|reply| (reply.status, reply.header("set-cookie")) == (403, "")));
    assert_eq!([count("sessions"), count("sign_ins")], [0, 0]);
    for challenge in challenges {
        assert_eq!(
            (challenge.status, &challenge.json["error"]),
            (403, &json!("two_factor_required"))
        );
        assert_eq!(challenge.json["access_token"], Value::Null);
        let token = challenge.json["mfa_token"].as_str().unwrap();
        rig.there.me(token).refused(401, "unauthenticated");
        let session = client.send("POST", "/second-step", token).ok();
        rig.there.within(&session).get(&format!("{ME}?allow_anonymous=true")).ok();
        client.send("POST", "/second-step", token).refused(400, "invalid_argument");
    }

    let (api, console) = try_all(Decision::Allow);
    assert_eq!(
        (api.map(|reply| reply.status), console.map(|reply| reply.status)),
        ([200; 5], [303; 2])
    );
    assert_eq!(count("sign_ins"), 12);
}
