//! Third parties that users sign in at, one file each.
//!
//! To add one, write a file with its `SignInProvider` and its `KindSettings`, and list it below.

mod client;
mod github;
mod mini_program;
mod oidc;
mod oidc_check;
mod oidc_profile;
mod settings;
mod wechat;
mod wechat_api;
mod wecom;

use std::sync::Arc;

pub use client::ClientOptions;
pub use github::GitHub;
pub use mini_program::MiniProgram;
pub use oidc::Oidc;
use userme_domain::Invalid;
use userme_ports::{Clock, SignInProvider};
pub use wechat::WeChat;
pub use wecom::WeCom;

use self::settings::KindSettings;
use crate::{kinds::required, tokens::IssuerOptions};

crate::kinds::kinds! {
    /// The settings that belong to one kind of provider.
    ProviderSettings: KindSettings {
        Oidc(oidc::Settings),
        Github(github::Settings),
        Wechat(wechat::Settings),
        WechatMiniProgram(mini_program::Settings),
        Wecom(wecom::Settings),
    }
}

impl ProviderSettings {
    /// Builds the provider. This opens no connection. `issuer` is the `[[issuers]]` block that
    /// shares the provider's links, and so must mean the same people by them.
    pub fn provider(
        &self,
        client: ClientOptions,
        issuer: Option<IssuerOptions>,
        clock: Arc<dyn Clock>,
    ) -> Result<Arc<dyn SignInProvider>, Invalid> {
        if !self.0.allows_public_client() {
            required("client_secret", &client.secret)?;
        }
        if issuer.as_ref().is_some_and(|issuer| !self.0.has_subjects_of(issuer)) {
            let reason = "is also the provider of another issuer or subject_claim, whose ids are of other people";
            return Err(Invalid::new("id", reason));
        }
        self.0.provider(client, issuer, clock)
    }

    /// Whether requests may give the client id as `provider_id`, as a mini program does.
    pub fn is_named_by_client_id(&self) -> bool {
        self.0.is_named_by_client_id()
    }

    /// Whether its users are the members of the company that the client id names.
    pub fn is_company_directory(&self) -> bool {
        self.0.is_company_directory()
    }

    /// What the `User-Agent` of the provider's own app contains, if the app has a page of its own.
    pub fn app_user_agent(&self) -> Option<&'static str> {
        self.0.app_user_agent()
    }
}
