use std::sync::Arc;

use userme_domain::{Invalid, Region};
use userme_ports::{Clock, CodeSender};

/// The keys of `[sms]` for one kind of gateway.
pub(super) trait GatewaySettings {
    /// An error names its key without the `sms.` prefix.
    fn sender(&self, clock: Arc<dyn Clock>) -> Result<Arc<dyn CodeSender>, Invalid>;

    /// The gateway's secret, under which SMS codes are hashed.
    fn secret(&self) -> &str;

    /// Fails if these settings cannot send a code to one of the `countries`.
    fn check_countries(&self, _countries: &[Region]) -> Result<(), Invalid> {
        Ok(())
    }
}
