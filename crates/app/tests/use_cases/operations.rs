use std::sync::Arc;

use chrono::TimeDelta;
use userme_app::{AuditTrail, IssueToken};
use userme_ports::{
    AccessClaims, MockAuditLog, MockTokenSigner,
    contract::samples::{sub, time},
};

use crate::{clients, clock};

#[tokio::test]
async fn a_token_is_for_a_known_client_and_a_bounded_time() {
    let expected = AccessClaims::new(sub("ann"), "env".into(), "user".into(), time(0), time(60));
    let mut signer = MockTokenSigner::new();
    signer
        .expect_sign()
        .withf(move |claims| *claims == expected)
        .once()
        .return_const(Ok("signed".to_owned()));
    let issuer = IssueToken::new(Arc::new(signer), clock(), clients());
    let issue = async |client, seconds| {
        issuer.run(sub("ann"), client, "user", TimeDelta::seconds(seconds)).await
    };
    assert_eq!(issue(None, 60).await.unwrap(), "signed");
    assert!(
        issue(Some("stranger"), 60).await.is_err()
            && issue(None, 0).await.is_err()
            && issue(None, 367 * 86_400).await.is_err()
    );
}

#[tokio::test]
async fn the_audit_trail_is_pruned_only_with_a_retention() {
    let mut log = MockAuditLog::new();
    log.expect_prune().withf(|cutoff| *cutoff == time(-100)).once().return_const(Ok(3));
    let log = Arc::new(log);
    assert_eq!(
        AuditTrail::new(log.clone(), clock(), Some(TimeDelta::seconds(100))).prune().await,
        Ok(3)
    );
    assert_eq!(AuditTrail::new(log, clock(), None).prune().await, Ok(0));
}
