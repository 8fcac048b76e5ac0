//! Why a token is accepted or refused, check by check.

use std::sync::Arc;

use userme_domain::{Check, Sub, UserKey, VerifiedToken, format_time};
use userme_ports::TokenVerifier;

use crate::{Caller, FindUsers, LoginCheck, LoginError, provision::check_newcomer};

const CHECKS: [(Check, &str); 11] = [
    (Check::Format, "format"),
    (Check::Algorithm, "algorithm"),
    (Check::Issuer, "issuer"),
    (Check::Signature, "signature"),
    (Check::Claims, "claims"),
    (Check::Lifetime, "lifetime"),
    (Check::Audience, "audience"),
    (Check::Caller, "not anonymous"),
    (Check::User, "user"),
    (Check::SignOut, "not signed out"),
    (Check::Status, "status"),
];

pub struct Step {
    pub check: Check,
    pub name: &'static str,
    /// `None` if an earlier one failed.
    pub passed: Option<bool>,
    pub detail: String,
}

pub enum Verdict {
    Accepted(Sub),
    /// Its first request will create the user.
    AcceptedAsNew,
    Refused(LoginError),
    /// The keys or the database are out of reach.
    Unknown(LoginError),
}

/// Runs the server's own check, except that it creates no user.
pub struct ExplainToken {
    login: LoginCheck,
    verifier: Arc<dyn TokenVerifier>,
    find: Option<FindUsers>,
}

impl ExplainToken {
    /// `login` only reads, and uses `verifier`.
    pub fn new(login: LoginCheck, verifier: Arc<dyn TokenVerifier>) -> Self {
        Self { login, verifier, find: None }
    }

    /// Lets it tell a token that would make a new user from one whose identity was unlinked.
    pub fn finding_users(self, find: FindUsers) -> Self {
        Self { find: Some(find), ..self }
    }

    /// It fails if the fault is in the request and not the token.
    pub async fn run(
        &self,
        token: &str,
        client: Option<&str>,
    ) -> Result<(Vec<Step>, Verdict), LoginError> {
        let token = token.trim().trim_start_matches("Bearer ");
        let mut outcome = self.login.run(token, client).await;
        if let (Err(LoginError::NoSuchUser), Some(find)) = (&outcome, &self.find)
            && let Ok(verified) = self.verifier.verify(token).await
            && verified.issuer.create_users
            && let Err(refusal) = check_newcomer(find, &verified).await
        {
            outcome = Err(refusal);
        }
        let failed = match &outcome {
            Ok(_) => None,
            Err(error) => Some((error.check().ok_or_else(|| error.clone())?, error)),
        };
        let signature_held = failed.is_none_or(|(check, _)| check > Check::Claims);
        let verified = if signature_held { self.verifier.verify(token).await.ok() } else { None };
        let steps = CHECKS.map(|(check, name)| {
            let told =
                || verified.as_ref().map(|token| detail(check, token, outcome.as_ref().ok()));
            let (passed, detail) = match failed {
                Some((failed, error)) if check == failed => (Some(false), explain(error)),
                Some((failed, _)) if check > failed => (None, String::new()),
                _ => (Some(true), told().unwrap_or_default()),
            };
            Step { check, name, passed, detail }
        });
        let verdict = match outcome {
            Ok(caller) => Verdict::Accepted(caller.user.profile.sub.clone()),
            Err(LoginError::NoSuchUser)
                if verified.is_some_and(|token| token.issuer.create_users) =>
            {
                Verdict::AcceptedAsNew
            }
            Err(error) if error.is_outage() => Verdict::Unknown(error),
            Err(error) => Verdict::Refused(error),
        };
        Ok((steps.into(), verdict))
    }
}

fn explain(error: &LoginError) -> String {
    let hint = if let LoginError::Refused(refusal) = error { refusal.hint() } else { None };
    hint.map_or_else(|| error.to_string(), |hint| format!("{error}; {hint}"))
}

fn detail(check: Check, token: &VerifiedToken, caller: Option<&Caller>) -> String {
    match (check, &token.user) {
        (Check::Issuer, _) => token.issuer.name.clone(),
        (Check::Claims, UserKey::Sub(sub)) => format!("sub {sub}"),
        (Check::Claims, UserKey::Provider { id, provider_user_id }) => {
            format!("sub {provider_user_id} at provider {id}")
        }
        (Check::Lifetime, _) => format!("expires at {}", format_time(token.expires_at)),
        (Check::Audience, _) => token.audiences.join(", "),
        (Check::Caller, _) if !token.scope.is_empty() => format!("scope {}", token.scope),
        (Check::Status, _) => {
            caller.map(|caller| caller.user.profile.status.to_string()).unwrap_or_default()
        }
        _ => String::new(),
    }
}
