use std::sync::Arc;

use userme_app::{ExplainToken, LoginCheck, LoginError, LoginPolicy, Verdict};
use userme_domain::{Refusal, Status, TrustedIssuer, VerifiedToken};
use userme_ports::{MockTokenVerifier, VerifyError, contract::samples::time};

use crate::{clients, login_check::token, rig::Rig};

/// The verdict, and the name of the step that failed. No later step may claim a result.
async fn explain(
    rig: &Rig,
    verified: Result<VerifiedToken, VerifyError>,
) -> (Verdict, Option<&'static str>) {
    let mut verifier = MockTokenVerifier::new();
    verifier.expect_verify().withf(|text| text == "t").return_const(verified.map(Arc::new));
    let verifier = Arc::new(verifier);
    let policy = LoginPolicy::new(clients());
    let login = LoginCheck::new(verifier.clone(), rig.fakes.users(), rig.fakes.clock(), policy);
    let explain = ExplainToken::new(login, verifier).finding_users(rig.find.clone());
    let (steps, verdict) = explain.run(" Bearer t\n", None).await.unwrap();
    let mut rest = steps.iter().skip_while(|step| step.passed == Some(true));
    let failed = rest.next().map(|step| step.name);
    assert!(rest.all(|step| step.passed.is_none()));
    (verdict, failed)
}

#[tokio::test]
async fn it_names_the_step_that_refuses() {
    let rig = Rig::with_ann();
    assert!(matches!(explain(&rig, Ok(token(|_| {}))).await, (Verdict::Accepted(_), None)));
    let forged = explain(&rig, Err(Refusal::BadSignature.into())).await;
    assert!(matches!(forged, (Verdict::Refused(_), Some("signature"))));
    let expired = explain(&rig, Ok(token(|token| token.expires_at = time(0)))).await;
    assert!(matches!(expired, (Verdict::Refused(_), Some("lifetime"))));
    rig.block("ann").await;
    assert!(matches!(
        explain(&rig, Ok(token(|_| {}))).await,
        (Verdict::Refused(LoginError::Status(Status::Blocked)), Some("status"))
    ));
}

#[tokio::test]
async fn an_outage_gives_no_verdict() {
    let outage = explain(&Rig::with_ann(), Err(VerifyError::Unavailable("down".into()))).await;
    assert!(matches!(outage.0, Verdict::Unknown(_)));
}

#[tokio::test]
async fn a_first_token_is_accepted_and_makes_no_user() {
    let rig = Rig::new([]);
    let issuer = Arc::new(TrustedIssuer { create_users: true, ..Default::default() });
    let (verdict, _) = explain(&rig, Ok(token(|token| token.issuer = issuer))).await;
    assert!(matches!(verdict, Verdict::AcceptedAsNew));
    assert_eq!(rig.users(), []);
}
