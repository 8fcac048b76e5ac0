//! The authorization endpoint.

use std::sync::Arc;

use chrono::TimeDelta;
use userme_domain::hex_digest;
use userme_ports::Clock;

use super::{
    authorization_request::{AuthorizationRequest, Refusal, ReplyTo},
    code::{BINDING_LIFETIME, CodeBinding},
    error::OidcError,
    id_token::IdTokens,
    redirect::Parameters,
};
use crate::{
    AuthError, Clients, Origin,
    authn::{Dependencies, Outcome, SingleSignOn, Target},
    ephemeral::Ephemeral,
    session::BrowserSession,
};

/// Our own parameter on the way back from the sign-in page. It names the browser session that the
/// request first met, so any other one is a new sign-in, whatever the replicas' clocks say.
const EARLIER_SESSION: &str = "userme_after";
/// How long such a new sign-in satisfies `prompt=login`, or a shorter `max_age`.
const JUST_SIGNED_IN: TimeDelta = TimeDelta::minutes(2);

/// What to do with the browser.
#[derive(Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Authorization {
    /// Send it to this address of the client, which holds a code or an error.
    Redirect(String),
    /// Let the user sign in, and then repeat the request with `query`. `fresh` asks for the form
    /// even if they have a session.
    SignIn { query: String, fresh: bool },
    /// Say that they are in none of the client's groups. `back` tells the client so.
    NotAMember { client_id: String, back: String },
    /// Show the sign-in policy's reason.
    Denied { reason: String, back: String },
}

#[derive(Clone)]
pub struct Authorize {
    clients: Clients,
    single_sign_on: SingleSignOn,
    id_tokens: IdTokens,
    records: Ephemeral,
    clock: Arc<dyn Clock>,
}

impl Authorize {
    pub(super) fn new(shared: &Dependencies, id_tokens: IdTokens) -> Self {
        Self {
            clients: shared.clients.clone(),
            single_sign_on: SingleSignOn::new(shared),
            id_tokens,
            records: shared.records.clone(),
            clock: shared.clock.clone(),
        }
    }

    pub async fn run(
        &self,
        parameters: &[(&str, &str)],
        session: Option<&BrowserSession>,
        origin: &Origin,
    ) -> Result<Authorization, OidcError> {
        let parameters = Parameters(parameters);
        let reply_to = ReplyTo::read(parameters, &self.clients, &self.id_tokens.issuer)?;
        let refuse = |refusal| Ok(Authorization::Redirect(reply_to.with_error(&refusal)));
        let request = match AuthorizationRequest::read(parameters, reply_to.client) {
            Ok(request) => request,
            Err(refusal) => return refuse(refusal),
        };
        let expected_sub = match parameters.get("id_token_hint") {
            Some(token) => match self.id_tokens.read_hint(token).await? {
                Some(hint) => Some(hint.sub),
                None => {
                    return refuse(Refusal::invalid(
                        "id_token_hint is not an ID token of this issuer",
                    ));
                }
            },
            None => None,
        };
        let mark = hex_digest(&[session.map_or("", |session| &session.id)]);
        let has_signed_in = session.is_some()
            && parameters.get(EARLIER_SESSION).is_some_and(|earlier| earlier != mark);
        let is_expected = |session: &&BrowserSession| {
            expected_sub.as_ref().is_none_or(|sub| sub == session.caller.user.profile.sub.as_str())
        };
        if has_signed_in && session.filter(is_expected).is_none() {
            return refuse(Refusal::new(
                "login_required",
                "another user than id_token_hint's has signed in",
            ));
        }
        let is_recent =
            |session: &&BrowserSession| self.is_recent(session, request.max_age, has_signed_in);
        let is_strong = |session: &&BrowserSession| self.single_sign_on.accepts(session);
        match session.filter(is_expected).filter(is_recent).filter(is_strong) {
            Some(session) => self.enter(&request, &reply_to, session, origin).await,
            None if request.is_silent => {
                refuse(Refusal::new("login_required", "the user must sign in"))
            }
            None => Ok(Authorization::SignIn {
                query: format!("{}&{EARLIER_SESSION}={mark}", request.query),
                fresh: session.is_some(),
            }),
        }
    }

    fn is_recent(
        &self,
        session: &BrowserSession,
        max_age: Option<u64>,
        has_signed_in: bool,
    ) -> bool {
        let age = self.clock.now() - session.authentication.at;
        let millis = age.num_milliseconds().max(0).unsigned_abs();
        max_age.is_none_or(|seconds| millis < seconds.saturating_mul(1000))
            || (has_signed_in && age < JUST_SIGNED_IN)
    }

    async fn enter(
        &self,
        request: &AuthorizationRequest<'_>,
        reply_to: &ReplyTo<'_>,
        session: &BrowserSession,
        origin: &Origin,
    ) -> Result<Authorization, OidcError> {
        let client_id = reply_to.client.id.clone();
        let denial = |reason: &str| reply_to.with_error(&Refusal::new("access_denied", reason));
        let page_or_redirect = |page, back| match request.is_silent {
            true => Authorization::Redirect(back),
            false => page,
        };
        if !self.clients.admits(&client_id, &session.caller.user.profile) {
            let back = denial("the user is in none of the client's groups");
            return Ok(page_or_redirect(
                Authorization::NotAMember { client_id, back: back.clone() },
                back,
            ));
        }
        let target = Target::App { scope: request.scope.clone() };
        let code = match self.single_sign_on.enter(session, &client_id, target, origin).await {
            Ok(Outcome::AuthorizationCode(code)) => code,
            Ok(_) => return Err(AuthError::Off("OpenID Connect").into()),
            Err(AuthError::Denied(reason)) => {
                let back = denial(&reason);
                return Ok(page_or_redirect(
                    Authorization::Denied { reason, back: back.clone() },
                    back,
                ));
            }
            Err(limited @ AuthError::Limited { .. }) if request.is_silent => {
                let refusal = Refusal::new("temporarily_unavailable", limited);
                return Ok(Authorization::Redirect(reply_to.with_error(&refusal)));
            }
            Err(error) => return Err(error.into()),
        };
        let binding = CodeBinding {
            client_id,
            redirect_uri: reply_to.redirect_uri.to_owned(),
            code_challenge: request.code_challenge.map(str::to_owned),
            nonce: request.nonce.map(str::to_owned),
        };
        self.records.put(&CodeBinding::key(&code), &binding, BINDING_LIFETIME).await?;
        Ok(Authorization::Redirect(reply_to.with_code(&code)))
    }
}
