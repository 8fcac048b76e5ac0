use userme_domain::{Channel, User};

/// Who may have a second factor, and who must. A factor that is stored is asked for whatever this says.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct MfaPolicy {
    /// Whether users may add factors, and sign in with a passkey alone.
    pub enabled: bool,
    /// What authenticator apps list the account under.
    pub name: String,
    /// And of the support role, which opens the console too.
    pub required_for_administrators: bool,
    pub required_for_groups: Vec<String>,
}

impl MfaPolicy {
    pub fn is_required_of(&self, user: &User) -> bool {
        (self.required_for_administrators && user.role().is_some())
            || self.required_for_groups.iter().any(|group| user.profile.is_in_group(group))
    }

    /// Whether a sign-in with this `second_factor`, or with none, is enough for the user.
    pub(crate) fn is_met(&self, user: &User, second_factor: Option<&str>) -> bool {
        second_factor.is_some() || (user.factors.is_empty() && !self.is_required_of(user))
    }

    /// Whether a code to the user's address changes nothing before their factor is given.
    ///
    /// The owner of a claimed email cannot give a claimant's factor, so a hand-over removes it. That
    /// would be too easy a way into the account of staff, or of anyone who must have a factor.
    pub(crate) fn withholds_from_code(&self, user: &User, channel: Channel) -> bool {
        let is_hand_over = channel == Channel::Mail && user.only_claims(channel);
        !user.factors.is_empty()
            && (!is_hand_over || user.role().is_some() || self.is_required_of(user))
    }
}
