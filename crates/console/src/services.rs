use std::sync::Arc;

use actix_web::HttpRequest;
use userme_app::{
    AuditTrail, EditUsers, ExplainToken, FindUsers, Groups, History, ImportUsers, Origin,
    SearchUsers, ServiceKeys, Webhook,
    account::Passwords,
    authn::{ConsoleAccess, SecondStep},
    mfa::ResetFactors,
    session::Devices,
    support::{BulkEdit, Support},
};
use userme_domain::Region;
use userme_ports::Clock;
use userme_web::Cookies;

use crate::ROOT;

/// The use cases that the pages call.
pub struct Console {
    pub access: ConsoleAccess,
    /// `None` only on a store that keeps no second factors.
    pub second_step: Option<SecondStep>,
    pub reset_factors: ResetFactors,
    pub find: FindUsers,
    pub search: SearchUsers,
    pub edit: EditUsers,
    pub bulk: BulkEdit,
    pub groups: Groups,
    pub support: Support,
    /// `None` if the store keeps none.
    pub service_keys: Option<ServiceKeys>,
    pub passwords: Passwords,
    pub devices: Devices,
    pub import: ImportUsers,
    pub audit: AuditTrail,
    pub history: History,
    pub tokens: ExplainToken,
    pub webhooks: Vec<Webhook>,
    pub clock: Arc<dyn Clock>,
    /// Whether the settings let a pending user pass the login check.
    pub admits_pending: bool,
    /// The region assumed for phone numbers without a country code.
    pub region: Region,
    /// The console's public address, such as `https://auth.example`.
    pub public_origin: String,
    /// Finds a request's client address and user agent, allowing for trusted proxies.
    pub origin_of: Box<dyn Fn(&HttpRequest) -> Origin + Send + Sync>,
}

impl Console {
    pub(crate) fn cookies(&self) -> Cookies {
        Cookies::new(&self.public_origin, ROOT)
    }
}
