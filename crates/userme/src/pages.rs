//! The pages at `/account`, on the same use cases as the API.

use std::sync::Arc;

use actix_web::web::Data;
use userme_api::{CodeFlows, OwnRoutes, ThirdParties, network_origin};
use userme_app::{
    authn::{PasskeySignIn, SecondStep, Target},
    mfa::OwnFactors,
    oauth::BrowserOAuth,
    session::BrowserSessions,
};
use userme_cli::Service;
use userme_pages::{
    Brand, CodeUseCases, FactorUseCases, Logo, Pages, ProviderUseCases, redirect_uri,
};

use crate::hooks::Ports;

impl Ports {
    /// `None` while they are off.
    pub(crate) fn pages(&self, sessions: BrowserSessions) -> Option<OwnRoutes> {
        let settings = Some(self.settings()).filter(|settings| settings.pages.enabled)?;
        let issuer = self.issuer().ok()?;
        let proxies = settings.server.trusted_proxies.clone();
        let authenticator = issuer.sign_in.authenticator();
        let factors = self.second_factors().map(|shared| FactorUseCases {
            own: OwnFactors::new(&shared),
            second_step: SecondStep::new(authenticator.clone(), &shared, Target::Browser),
            passkey_sign_in: PasskeySignIn::new(authenticator.clone(), &shared),
        });
        let pages = Data::new(Pages {
            factors,
            sessions,
            password_sign_in: issuer.sign_in,
            codes: issuer.codes.map(|flows| self.code_use_cases(flows)),
            providers: issuer.third_parties.map(|flows| self.provider_use_cases(flows)),
            profile: self.own_profile(),
            passwords: self.passwords(),
            devices: self.devices(),
            history: self.history.clone(),
            clock: self.context.clock(),
            region: settings.phone_region,
            demo: settings.pages.demo,
            openid: issuer.openid,
            enter_app: issuer.enter_app,
            brand: self.brand(),
            public_origin: settings.pages_origin(),
            origin_of: Box::new(move |request| network_origin(request, &proxies)),
        });
        Some(Arc::new(move |config| userme_pages::mount(config, &pages)))
    }

    fn code_use_cases(&self, flows: CodeFlows) -> CodeUseCases {
        let CodeFlows { codes, sign_in, reset, contacts, .. } = flows;
        let channels = self.code_channels();
        CodeUseCases {
            codes,
            sign_in,
            reset,
            contacts,
            channels,
            sign_up: self.settings().signup.enabled,
        }
    }

    fn provider_use_cases(&self, flows: ThirdParties) -> ProviderUseCases {
        let with_page = self.providers.iter().filter(|provider| provider.adapter.has_page());
        let ids: Vec<String> = with_page.map(|provider| provider.id.clone()).collect();
        let origin = self.settings().pages_origin();
        let mut policy = self.settings().trip_policy();
        policy.pages = ids.iter().filter_map(|id| redirect_uri(&origin, id).parse().ok()).collect();
        let oauth = BrowserOAuth::new(&flows.flow, policy);
        ProviderUseCases { ids, oauth, sign_in: flows.sign_in, link: flows.link }
    }

    pub(crate) fn brand(&self) -> Brand {
        let pages = &self.settings().pages;
        let logo = pages
            .logo
            .as_ref()
            .map(|logo| Logo { content_type: logo.content_type, bytes: logo.bytes.clone().into() });
        Brand { name: pages.name.clone(), logo: logo.unwrap_or_default(), color: pages.color }
    }
}
