use std::sync::Arc;

use chrono::TimeDelta;
use serde::{Deserialize, Serialize};
use userme_domain::{Sub, Timestamp, hex_digest, random_text};
use userme_ports::{AccessClaims, Clock, StoreError, TokenSigner};

use super::app::{COOKIE_SCOPE, ProtectedApp};
use crate::{
    AuthError, MAX_TOKEN_LIFETIME, Origin,
    authn::{Dependencies, SingleSignOn, Target},
    clients::is_member,
    ephemeral::{Ephemeral, Key, Record},
    session::BrowserSession,
};

const CODE_LIFETIME: TimeDelta = TimeDelta::seconds(60);

#[derive(Serialize, Deserialize)]
struct PendingCookie {
    sub: Sub,
    session_id: String,
    expires_at: Timestamp,
}

impl Record for PendingCookie {}

/// A code is found only at its own app, and only by the browser that has the state cookie.
fn key(app: &ProtectedApp, state: &str, code: &str) -> Key<PendingCookie> {
    Key::new(&["app cookie", app.origin(), state, code])
}

#[derive(Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Entry {
    /// Send the browser to this address on the app's host, which holds the code.
    Callback(String),
    NotAMember,
}

/// Turns a browser session into an app's cookie.
#[derive(Clone)]
pub struct EnterApp {
    apps: Arc<[ProtectedApp]>,
    single_sign_on: SingleSignOn,
    signer: Arc<dyn TokenSigner>,
    records: Ephemeral,
    clock: Arc<dyn Clock>,
}

impl EnterApp {
    pub fn new(
        shared: &Dependencies,
        signer: Arc<dyn TokenSigner>,
        apps: Vec<ProtectedApp>,
    ) -> Self {
        Self {
            apps: apps.into(),
            single_sign_on: SingleSignOn::new(shared),
            signer,
            records: shared.records.clone(),
            clock: shared.clock.clone(),
        }
    }

    pub fn apps(&self) -> &[ProtectedApp] {
        &self.apps
    }

    pub fn app(&self, host: &str) -> Option<&ProtectedApp> {
        self.apps.iter().find(|app| app.host().eq_ignore_ascii_case(host))
    }

    /// `false` if the user must sign in anew, since their session lacks a second factor.
    pub fn accepts(&self, session: &BrowserSession) -> bool {
        self.single_sign_on.accepts(session)
    }

    /// What travels in addresses in the place of the state cookie, which ties a sign-in to the
    /// browser that began it. Without that, a link could sign a visitor in as someone else.
    pub fn state(state_cookie: &str) -> String {
        hex_digest(&["app state", state_cookie])
    }

    /// On userme's host. `target` is the path and query that the visitor asked the app for.
    pub async fn issue_code(
        &self,
        app: &ProtectedApp,
        session: &BrowserSession,
        state: &str,
        target: &str,
        origin: &Origin,
    ) -> Result<Entry, AuthError> {
        let user = &session.caller.user;
        if !is_member(&app.groups, |group| user.profile.is_in_group(group)) {
            return Ok(Entry::NotAMember);
        }
        self.single_sign_on.enter(session, app.origin(), Target::ProtectedApp, origin).await?;
        let latest = self.clock.now() + MAX_TOKEN_LIFETIME;
        let pending = PendingCookie {
            sub: user.profile.sub.clone(),
            session_id: session.id.clone(),
            expires_at: user.session_expiries.of(&session.id).map_or(latest, |end| end.min(latest)),
        };
        let code = random_text::<32>();
        self.records.put(&key(app, state, &code), &pending, CODE_LIFETIME).await?;
        Ok(Entry::Callback(app.callback(&code, target)))
    }

    /// On the app's host. Gives the cookie's value, or `None` if the code is not good for this app and browser.
    pub async fn redeem_code(
        &self,
        app: &ProtectedApp,
        state_cookie: &str,
        code: &str,
    ) -> Result<Option<String>, StoreError> {
        let key = key(app, &Self::state(state_cookie), code);
        let Some(PendingCookie { sub, session_id, expires_at }) = self.records.get(&key).await?
        else {
            return Ok(None);
        };
        if !self.records.remove(&key).await? {
            return Ok(None);
        }
        let audience = app.origin().to_owned();
        let mut claims =
            AccessClaims::new(sub, audience, COOKIE_SCOPE.into(), self.clock.now(), expires_at);
        claims.session = Some(session_id);
        self.signer.sign(&claims).await.map(Some)
    }
}
