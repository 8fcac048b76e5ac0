use std::sync::Arc;

use actix_web::web::Data;
use userme_api::{OwnRoutes, network_origin};
use userme_app::{
    authn::{SecondStep, Target},
    support::BulkEdit,
};
use userme_cli::Service;
use userme_console::Console;
use userme_domain::Status;

use crate::hooks::Ports;

impl Ports {
    /// `None` while it is off.
    pub(crate) fn console(&self) -> Option<OwnRoutes> {
        let settings = Some(self.settings()).filter(|settings| settings.console.enabled)?;
        let proxies = settings.server.trusted_proxies.clone();
        let support = self.support();
        let console = Data::new(Console {
            access: self.console_access()?,
            second_step: (self.second_factors())
                .map(|shared| SecondStep::new(self.authenticator(), &shared, Target::Console)),
            reset_factors: self.reset_factors(),
            find: self.find(),
            search: self.search()?,
            edit: self.edit(),
            bulk: BulkEdit::new(self.edit(), support.notes.clone()),
            groups: self.groups(),
            support,
            service_keys: self.service_keys(),
            passwords: self.passwords(),
            devices: self.devices(),
            import: self.import(),
            audit: self.audit(),
            history: self.history.clone(),
            tokens: self.explain_token(),
            webhooks: self.webhooks.clone(),
            clock: self.context.clock(),
            admits_pending: !settings.refuse_statuses.contains(&Status::Pending),
            region: settings.phone_region,
            public_origin: settings.console_origin(),
            origin_of: Box::new(move |request| network_origin(request, &proxies)),
        });
        Some(Arc::new(move |config| userme_console::mount(config, &console)))
    }
}
