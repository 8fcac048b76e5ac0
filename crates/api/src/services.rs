use std::sync::Arc;

use userme_app::{AuditTrail, EditUsers, FindUsers, IssueToken, LoginCheck};
use userme_domain::Region;
use userme_ports::HealthCheck;

use crate::error::ApiError;

/// The use cases that the routes call.
#[non_exhaustive]
pub struct Services {
    pub login: LoginCheck,
    pub find: FindUsers,
    pub edit: EditUsers,
    pub audit: AuditTrail,
    pub health: Arc<dyn HealthCheck>,
    /// For phone numbers without a country code.
    pub region: Region,
    /// `None` switches the built-in issuer's routes off.
    pub issuer: Option<Issuer>,
}

/// The built-in issuer.
#[non_exhaustive]
pub struct Issuer {
    /// Its `iss`.
    pub url: String,
    pub tokens: IssueToken,
}

impl Issuer {
    pub fn new(url: String, tokens: IssueToken) -> Self {
        Self { url, tokens }
    }
}

impl Services {
    pub fn new(
        login: LoginCheck,
        find: FindUsers,
        edit: EditUsers,
        audit: AuditTrail,
        health: Arc<dyn HealthCheck>,
    ) -> Self {
        Self { login, find, edit, audit, health, region: Region::default(), issuer: None }
    }

    pub(crate) fn issuer(&self) -> Result<&Issuer, ApiError> {
        self.issuer
            .as_ref()
            .ok_or_else(|| ApiError::unimplemented("the built-in issuer is switched off"))
    }
}
