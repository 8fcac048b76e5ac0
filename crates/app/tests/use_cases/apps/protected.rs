use std::sync::Arc;

use userme_app::{
    AuthError, LoginCheck,
    protected_apps::{CookieCheck, EnterApp, Entry, ProtectedApp, Verdict},
};
use userme_domain::VerifiedToken;
use userme_ports::{
    Decision, MockTokenSigner, MockTokenVerifier, VerifyError,
    contract::samples::{key, time},
};

use super::rig::{World, ann, browser_session, login_policy, origin};
use crate::{clock, finds};

const REPORTS: &str = "https://reports.example";

fn app(groups: &[&str]) -> ProtectedApp {
    ProtectedApp::new(&REPORTS.parse().unwrap(), groups.iter().map(ToString::to_string).collect())
}

#[tokio::test]
async fn a_cookie_names_the_browser_session_and_needs_the_policys_word() {
    let ann = ann();
    let session = browser_session(&ann).await;
    let app = app(&[]);
    let mut signer = MockTokenSigner::new();
    signer
        .expect_sign()
        .withf(|claims| (claims.audience.as_str(), claims.expires_at) == (REPORTS, time(900)))
        .returning(|claims| Ok(claims.session.clone().unwrap()));
    let signer = Arc::new(signer);
    let state = EnterApp::state("mine");

    let denying = World { decision: Decision::Deny("not today".into()), ..World::of(&ann) };
    let enter = EnterApp::new(&denying.dependencies(), signer.clone(), vec![app.clone()]);
    let refusal = enter.issue_code(&app, &session, &state, "/", &origin()).await;
    assert_eq!(refusal, Err(AuthError::Denied("not today".into())));

    let enter = EnterApp::new(&World::of(&ann).dependencies(), signer, vec![app.clone()]);
    let Ok(Entry::Callback(url)) = enter.issue_code(&app, &session, &state, "/", &origin()).await
    else {
        panic!()
    };
    let code = url.split(['=', '&']).nth(1).unwrap();
    for (state_cookie, cookie) in [("theirs", None), ("mine", Some(session.id)), ("mine", None)] {
        assert_eq!(enter.redeem_code(&app, state_cookie, code).await, Ok(cookie));
    }
}

#[tokio::test]
async fn only_our_own_cookie_of_a_member_is_admitted_and_an_outage_signs_no_one_out() {
    let ann = ann();
    let token = |scope: &str, session: Option<&String>| {
        let mut token =
            VerifiedToken::new(Arc::default(), key("ann"), vec![REPORTS.into()], time(9));
        token.scope = scope.into();
        token.session = session.cloned();
        Ok(Arc::new(token))
    };
    let id = Some(&ann.sessions[0].id);
    for (verified, groups, expected) in [
        (token("userme:cookie", id), &[][..], "admit"),
        (token("userme:cookie", id), &["staff"], "no member"),
        (token("userme:cookie", None), &[], "sign in"),
        (token("user", id), &[], "sign in"),
        (Err(VerifyError::Unavailable("down".into())), &[], "outage"),
    ] {
        let mut verifier = MockTokenVerifier::new();
        verifier.expect_verify().return_const(verified);
        let users = Arc::new(finds(vec![Some(ann.clone())]));
        let login = LoginCheck::new(Arc::new(verifier), users, clock(), login_policy());
        let apps = [app(groups)];
        let outcome = match CookieCheck::new(&login, &apps)
            .run(&apps[0], Some("cookie"), |_| Ok(Vec::new()))
            .await
        {
            Ok(Verdict::Admit(_)) => "admit",
            Ok(Verdict::NotAMember) => "no member",
            Ok(_) => "sign in",
            Err(_) => "outage",
        };
        assert_eq!(outcome, expected);
    }
}
