use std::sync::Arc;

use userme_domain::{Channel, SignInMethods, User};
use userme_ports::{CodeSender, Content, FactorEvent, Language, Message};

use super::policy::CodePolicy;

/// Tells a user of changes to what their account signs in with.
#[derive(Clone)]
pub(crate) struct Notices {
    sender: Arc<dyn CodeSender>,
    reach: SignInMethods,
}

impl Notices {
    pub(crate) fn new(sender: Arc<dyn CodeSender>, policy: &CodePolicy) -> Self {
        Self { reach: policy.reach(&*sender), sender }
    }

    pub(crate) fn sends_mail(&self) -> bool {
        self.reach.code_channels.contains(&Channel::Mail)
    }

    /// By mail, or else by SMS.
    pub(crate) async fn of_factors(&self, user: &User, event: FactorEvent, language: Language) {
        let channels =
            [Channel::Mail, Channel::Sms].into_iter().filter(|told| user.is_opened_by(*told));
        let to = channels.filter_map(|told| user.address(told)).find(|to| self.reach.reach(to));
        if let Some(to) = to {
            // The change has been made, and the sender reports its own failures.
            let _ = self.sender.send(&Message::new(to, Content::Factors(event), language)).await;
        }
    }

    /// Not every SMS gateway can send a notice, so the email hears of a new phone too.
    pub(crate) async fn of_new_addresses(&self, before: &User, after: &User, language: Language) {
        for channel in Channel::ALL {
            if after.address(channel).is_none_or(|address| before.holds(&address)) {
                continue;
            }
            let also = (channel == Channel::Sms).then_some(Channel::Mail);
            let told = [channel].into_iter().chain(also).filter(|told| before.is_opened_by(*told));
            for to in told.filter_map(|told| before.address(told)).filter(|to| self.reach.reach(to))
            {
                // The change has been made, and the sender reports its own failures.
                let _ =
                    self.sender.send(&Message::new(to, Content::Changed(channel), language)).await;
            }
        }
    }
}
