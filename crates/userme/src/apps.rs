//! The apps that users enter from a browser: OpenID clients, and apps behind a proxy.

use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use userme_adapters::webhooks::LogoutReceiver;
use userme_app::{
    Webhook,
    authn::Dependencies,
    oidc::{IdTokens, OpenIdProvider},
    protected_apps::EnterApp,
    session::Grants,
};
use userme_ports::{JwtSigner, LOGOUT_RECEIVER};

use crate::hooks::Ports;

impl Ports {
    /// Checks what the settings cannot know, since a hook may bring the store or the signer. Then it
    /// subscribes each client's back-channel logout, which is delivered as a webhook is.
    pub(crate) async fn prepare_apps(&mut self) -> Result<()> {
        let settings = self.context.settings.clone();
        let lacks = |what| format!("{what}, and this program has a store of its own without that");
        ensure!(
            settings.protected_apps()?.is_empty() || self.storage.stash.is_some(),
            lacks("protected_apps need Storage::stash")
        );
        if !settings.is_openid_provider() {
            return Ok(());
        }
        ensure!(
            self.storage.stash.is_some() && self.storage.app_sessions.is_some(),
            lacks("a client with redirect_urls needs Storage::stash and Storage::app_sessions")
        );
        let signer = self.jwt_signer().context(
            "a client with redirect_urls needs the built-in signer for its ID tokens, and this program has replaced that",
        )?;
        for client in &settings.clients {
            let Some(url) = client.backchannel_logout_url.clone() else { continue };
            let queue = self.storage.events.clone();
            let queue =
                queue.with_context(|| lacks("backchannel_logout_url needs Storage::events"))?;
            let issuer = settings.builtin_issuer.issuer.clone();
            let clock = self.context.clock();
            let receiver =
                LogoutReceiver::new(url, issuer, client.id.clone(), signer.clone(), clock.clone());
            let name = format!("{LOGOUT_RECEIVER}{}", client.id);
            let webhook =
                Webhook::new(name, Arc::new(receiver), queue, clock, LogoutReceiver::RETENTION);
            webhook.ensure_subscribed().await.context("cannot subscribe a client's logouts")?;
            self.webhooks.push(webhook);
        }
        Ok(())
    }

    /// `None` while no client has `redirect_urls`.
    pub(crate) fn openid_provider(
        &self,
        shared: &Dependencies,
        grants: Grants,
    ) -> Option<OpenIdProvider> {
        let settings =
            Some(self.context.settings()).filter(|settings| settings.is_openid_provider())?;
        let id_tokens = IdTokens::new(
            settings.builtin_issuer.issuer.clone(),
            self.jwt_signer()?,
            self.context.clock(),
            settings.session_policy().access_lifetime,
        );
        let sessions = self.storage.app_sessions.clone()?;
        let refresh_tokens = self.storage.refresh_tokens.clone();
        Some(OpenIdProvider::new(shared.clone(), sessions, refresh_tokens, grants, id_tokens))
    }

    /// `None` while there is no protected app.
    pub(crate) fn enter_app(&self, shared: &Dependencies) -> Option<EnterApp> {
        let apps = self.context.settings().protected_apps().ok().filter(|apps| !apps.is_empty())?;
        Some(EnterApp::new(shared, self.signer.clone()?, apps))
    }

    fn jwt_signer(&self) -> Option<Arc<dyn JwtSigner>> {
        Some(self.builtin.signer.upgrade()?)
    }
}
