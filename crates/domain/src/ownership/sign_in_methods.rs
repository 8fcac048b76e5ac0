//! No one is left without a way to sign in.

use crate::{Address, Channel, Region, User};

/// The sign-in methods that are switched on.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct SignInMethods {
    pub passwords: bool,
    pub code_channels: Vec<Channel>,
    /// `None` if SMS goes to every country.
    pub sms_countries: Option<Vec<Region>>,
    /// The ids of the links that sign someone in.
    pub providers: Vec<String>,
}

impl SignInMethods {
    /// Whether a message can be sent to the address.
    pub fn reach(&self, address: &Address) -> bool {
        let is_in_reach = match (address, &self.sms_countries) {
            (Address::Phone(phone), Some(countries)) => {
                phone.region().is_some_and(|region| countries.contains(&region))
            }
            _ => true,
        };
        is_in_reach && self.code_channels.contains(&address.channel())
    }

    pub fn let_in(&self, user: &User) -> bool {
        self.by_password_or_code(user)
            || user.profile.providers.iter().any(|link| self.providers.contains(&link.id))
    }

    /// A claimed address does not count, since the user may not receive what is sent to it.
    pub fn by_password_or_code(&self, user: &User) -> bool {
        let profile = &user.profile;
        let has_name =
            profile.username.is_some() || profile.email.is_some() || profile.phone_number.is_some();
        let gets_codes = |channel| {
            !user.only_claims(channel)
                && user.address(channel).is_some_and(|address| self.reach(&address))
        };
        (self.passwords && has_name && user.password_hash.is_some())
            || Channel::ALL.into_iter().any(gets_codes)
    }
}
