//! What goes over the wire, kept apart from the domain's types.

mod audit;
mod devices;
mod factors;
mod profile;
mod support;
mod token;
mod user_input;

use serde::Serialize;
use utoipa::ToSchema;

pub use audit::AuditBody;
pub use devices::DeviceList;
pub(crate) use factors::{AppSetup, FactorList};
pub use profile::ProfileBody;
pub(crate) use profile::render_profile;
pub(crate) use support::LockBody;
pub use support::{DiagnosisBody, NoteBody};
pub(crate) use token::{Sudo, Token, answered, granted, granted_to_app, signed_in};
pub(crate) use user_input::{ProviderDetails, UserInput};

/// `{}`. CloudBase's SDK takes a reply without JSON for a failure.
#[derive(Serialize, ToSchema)]
pub(crate) struct Empty {}

/// A time as RFC 3339 in UTC.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Time(pub(crate) userme_domain::Timestamp);

impl Serialize for Time {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&userme_domain::format_time(self.0))
    }
}
