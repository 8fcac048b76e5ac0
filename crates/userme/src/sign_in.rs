//! The authenticator, and the sign-in methods that end in it.

use anyhow::{Result, ensure};
use userme_api::Issuer;
use userme_app::{
    authn::{
        AnonymousSignIn, Authenticator, Dependencies, PasswordSignIn, SecondStep, Target,
        TicketSignIn,
    },
    mfa::OwnFactors,
    oauth::OAuthFlow,
    session::{Grants, Refresh},
    verification::{Codes, Verifications},
};
use userme_cli::Service;
use userme_domain::Channel;
use userme_ports::{CodeSender, Storage};

use crate::hooks::Ports;

impl Ports {
    pub(crate) fn code_channels(&self) -> Vec<Channel> {
        Channel::ALL.into_iter().filter(|channel| self.outbox.reaches(*channel)).collect()
    }

    /// What the settings cannot know, since a hook may bring the sender or the store.
    pub(crate) fn check_sign_up(&self) -> Result<()> {
        let (settings, storage) = (self.settings(), &self.storage);
        let (codes, anonymous) = (!self.code_channels().is_empty(), settings.anonymous.enabled);
        ensure!(
            codes || !settings.signup.enabled,
            "setting signup.enabled: needs [mail] or [sms], to send its codes"
        );
        ensure!(
            storage.stash.is_some()
                || !(codes || anonymous || self.tickets.is_some() || !self.providers.is_empty()),
            "codes, tickets, providers and anonymous users need Storage::stash, and this program has a store of its own without that"
        );
        ensure!(
            storage.anonymous.is_some() || !anonymous,
            "anonymous users need Storage::anonymous, and this program has a store of its own without that"
        );
        Ok(settings.check_providers(&self.providers)?)
    }

    pub(crate) fn authenticator(&self) -> Authenticator {
        let login = self.settings().login_policy();
        let authenticator =
            Authenticator::new(self.find(), self.context.clock(), login, self.history.clone())
                .with_policy(self.sign_in_policy.clone())
                .with_mfa(self.settings().mfa_policy());
        self.storage.stash.clone().into_iter().fold(authenticator, Authenticator::with_records)
    }

    pub(crate) fn issuer(&self) -> Result<Issuer> {
        let settings = self.settings();
        let Storage { sessions, refresh_tokens, counters, stash, .. } = self.storage.clone();
        let grants = Grants::new(
            self.signer()?,
            self.context.clock(),
            settings.login_policy(),
            settings.session_policy(),
        );
        let authenticator = self.authenticator().issuing_tokens(sessions.clone(), grants.clone());
        let mut issuer = Issuer::new(
            settings.builtin_issuer.issuer.clone(),
            self.issue_token()?,
            PasswordSignIn::with_authenticator(
                authenticator.clone(),
                self.find(),
                self.password_check(),
            ),
            Refresh::new(refresh_tokens, self.edit(), grants.clone()),
        );
        if let Some(shared) = self.second_factors() {
            issuer.second_step =
                Some(SecondStep::new(authenticator.clone(), &shared, Target::Tokens));
            issuer.factors = Some(OwnFactors::new(&shared));
        }
        let Some(store) = stash else { return Ok(issuer) };
        let shared = Dependencies::with_authenticator(
            authenticator,
            self.edit(),
            self.passwords(),
            store,
            counters,
            sessions,
        )
        .with_sender(self.outbox.clone(), &settings.code_policy());
        issuer.openid = self.openid_provider(&shared, grants);
        issuer.enter_app = self.enter_app(&shared);
        issuer.codes = (!self.code_channels().is_empty()).then(|| {
            let verifications = Verifications::new(shared.clone(), settings.phone_code_key());
            Codes::new(shared.clone(), verifications, self.outbox.clone(), settings.code_policy())
                .into()
        });
        let limit = settings.anonymous.per_source_hourly.cast_signed();
        issuer.anonymous =
            settings.anonymous.enabled.then(|| AnonymousSignIn::new(shared.clone(), limit));
        issuer.third_parties = (!self.providers.is_empty()).then(|| {
            OAuthFlow::new(shared.clone(), self.providers.clone(), settings.trip_policy()).into()
        });
        issuer.tickets = self.tickets.clone().map(|reader| TicketSignIn::new(shared, reader));
        Ok(issuer)
    }
}
