//! Sends codes and notices: by SMTP, by Tencent Cloud SMS, or through a hook.
//!
//! To add an SMS gateway, write a file with its `CodeSender` and its `GatewaySettings`, and list it below.

mod gateways;
mod hook;
mod outbox;
mod settings;
mod smtp;
mod smtp_session;
mod tc3;
mod templates;
mod tencent;
mod terminal;

use std::sync::Arc;

pub use gateways::Gateways;
pub use hook::SmsHook;
pub use outbox::Outbox;
pub use smtp::{MailOptions, SmtpSender};
pub use tencent::{TencentOptions, TencentSms};
pub use terminal::Terminal;
use userme_domain::{Invalid, Region};
use userme_ports::{Clock, CodeSender};

use self::settings::GatewaySettings;

crate::kinds::kinds! {
    /// The settings of one SMS gateway.
    SmsSettings: GatewaySettings {
        Hook(hook::Settings),
        Tencent(tencent::Settings),
    }
}

impl SmsSettings {
    /// Builds the sender. This opens no connection.
    pub fn sender(&self, clock: Arc<dyn Clock>) -> Result<Arc<dyn CodeSender>, Invalid> {
        self.0.sender(clock)
    }

    /// Fails if these settings cannot send a code to one of the `countries`.
    pub fn check_countries(&self, countries: &[Region]) -> Result<(), Invalid> {
        self.0.check_countries(countries)
    }

    /// The secret that userme shares with the gateway.
    pub fn secret(&self) -> &str {
        self.0.secret()
    }
}
