use serde::Serialize;
use userme_domain::AuditEntry;
use utoipa::ToSchema;

use super::Time;

/// One change to one user. It names fields, and holds none of their values.
#[derive(Debug, Serialize, ToSchema)]
#[schema(as = AuditEntry)]
pub struct AuditBody<'a> {
    #[schema(value_type = String, format = DateTime)]
    at: Time,
    /// `admin:SUB`, `support:SUB`, `key:NAME`, `user:SUB`, `cli:ACCOUNT` or `issuer:ISS`.
    actor: &'a str,
    #[schema(example = "block")]
    action: &'a str,
    sub: &'a str,
    fields: &'a [String],
}

impl<'a> From<&'a AuditEntry> for AuditBody<'a> {
    fn from(AuditEntry { at, actor, action, sub, fields }: &'a AuditEntry) -> Self {
        Self { at: Time(*at), actor, action, sub: sub.as_str(), fields }
    }
}
