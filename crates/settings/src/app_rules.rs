//! What the apps' settings ask of the others.

use userme_app::protected_apps::ProtectedApp;
use userme_domain::Invalid;

use crate::{checks::require, schema::Settings};

impl Settings {
    /// Whether any client signs its users in by OpenID Connect.
    pub fn is_openid_provider(&self) -> bool {
        self.clients.iter().any(|client| !client.redirect_urls.is_empty())
    }

    pub fn protected_apps(&self) -> Result<Vec<ProtectedApp>, Invalid> {
        self.protected_apps.iter().enumerate().map(|(index, app)| app.read(index)).collect()
    }

    pub(crate) fn check_apps(&self) -> Result<(), Invalid> {
        for (index, client) in self.clients.iter().enumerate() {
            client.check(index)?;
            let has_pages = self.pages.enabled || client.redirect_urls.is_empty();
            require(has_pages, &format!("clients[{index}].redirect_urls"), "needs pages.enabled")?;
        }
        let issuer = &self.builtin_issuer.issuer;
        require(
            !self.is_openid_provider() || !(issuer.ends_with('/') || issuer.contains(['?', '#'])),
            "builtin_issuer.issuer",
            "cannot end in a slash or have a query, since OpenID clients compare it exactly",
        )?;
        let clients = self.login_policy().clients;
        let apps = self.protected_apps()?;
        for (index, app) in apps.iter().enumerate() {
            let key = format!("protected_apps[{index}].url");
            require(self.pages.enabled, &key, "needs pages.enabled")?;
            let is_new = apps[..index].iter().all(|earlier| earlier.host() != app.host());
            require(is_new, &key, "has the host of an earlier app")?;
            // Its cookie would pass the login check as that client's access token.
            require(!clients.knows(app.origin()), &key, "is also the id of a client")?;
        }
        Ok(())
    }
}
