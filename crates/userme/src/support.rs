//! Support's use cases, and the page that an invitation leads to.

use std::sync::Arc;

use actix_web::web::Data;
use userme_api::OwnRoutes;
use userme_app::support::{Invitations, Lockouts, Notes, Support};
use userme_cli::Service;
use userme_pages::{INVITATION_PATH, InvitationSite, mount_invitation};

use crate::hooks::Ports;

impl Ports {
    pub(crate) fn support_use_cases(&self) -> Support {
        let codes = self.issuer().ok().and_then(|issuer| issuer.codes).map(|flows| flows.codes);
        let page = format!("{}{INVITATION_PATH}", self.settings().server_origin());
        let invitations =
            codes.as_ref().and_then(|codes| Invitations::new(codes, self.audit(), page));
        let events = self.history.events().clone();
        Support::new(
            Lockouts::new(events, self.password_check(), codes, self.edit(), self.audit()),
            Notes::new(self.storage.notes.clone(), self.edit(), self.audit()),
            invitations,
        )
    }

    /// `None` while no mail is sent.
    pub(crate) fn invitation_page(&self) -> Option<OwnRoutes> {
        let site = Data::new(InvitationSite {
            invitations: self.support().invitations().ok()?.clone(),
            brand: self.brand(),
            has_sign_in_page: self.settings().pages.enabled,
        });
        Some(Arc::new(move |config| mount_invitation(config, &site)))
    }
}
