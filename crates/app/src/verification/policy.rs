use chrono::TimeDelta;
use userme_domain::{Channel, Region, SignInMethods};
use userme_ports::CodeSender;

#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct CodePolicy {
    /// Whether an address without an account may become one.
    pub sign_up: bool,
    pub resend_after: TimeDelta,
    pub per_source_hourly: i32,
    pub per_email_daily: i32,
    pub per_phone_daily: i32,
    pub sms_daily: i32,
    pub sms_countries: Vec<Region>,
}

impl CodePolicy {
    /// Where `sender` may send under this policy.
    pub(super) fn reach(&self, sender: &dyn CodeSender) -> SignInMethods {
        let mut methods = SignInMethods::default();
        methods.code_channels =
            Channel::ALL.into_iter().filter(|channel| sender.reaches(*channel)).collect();
        methods.sms_countries = Some(self.sms_countries.clone());
        methods
    }
}
