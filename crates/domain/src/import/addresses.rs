use super::row::ImportRow;
use crate::{Channel, Edit, ProfilePatch, Provenance, User};

/// What a row says about its email and its phone.
pub(super) struct Verification {
    email: Statement,
    phone: Statement,
    trusted: bool,
    as_given: bool,
    has_id: bool,
    pub(super) is_exported: bool,
}

#[derive(Clone, Copy, Default)]
struct Statement {
    gives_address: bool,
    verified: Option<bool>,
}

impl Verification {
    pub(super) fn of(row: &ImportRow) -> Self {
        Self {
            email: Statement {
                gives_address: row.patch.email != Edit::Keep,
                verified: row.patch.email_verified,
            },
            phone: Statement {
                gives_address: row.patch.phone_number != Edit::Keep,
                verified: row.phone_verified,
            },
            trusted: row.trusts_addresses,
            as_given: row.applies_as_given(),
            has_id: row.sub.is_some(),
            is_exported: row.is_exported(),
        }
    }

    /// What the row said of an address that stays out is not about the address that the user has.
    pub(super) fn forget_what_was_left_out(&mut self, patch: &ProfilePatch) {
        self.email =
            Statement { gives_address: patch.email != Edit::Keep, verified: patch.email_verified };
        if self.phone.gives_address && patch.phone_number == Edit::Keep {
            self.phone = Statement::default();
        }
    }

    /// Sets the provenance of each address of `user`, to whom the row's patch has been applied.
    pub(super) fn apply(&self, user: &mut User, before: &User) {
        for (channel, statement) in [(Channel::Mail, self.email), (Channel::Sms, self.phone)] {
            let Some(address) = user.address(channel) else { continue };
            let earlier = before.provenance(channel).filter(|_| before.holds(&address));
            let is_noted = match channel {
                Channel::Mail => before.ownership.email.is_some(),
                Channel::Sms => before.ownership.phone.is_some(),
            };
            let verified =
                (self.trusted && statement.gives_address).then_some(true).or(statement.verified);
            match (verified, earlier) {
                (Some(true), _) if channel == Channel::Mail && earlier.is_some() => {
                    user.profile.email_verified = true
                }
                (Some(true), _) => user.set_provenance(channel, Provenance::Proved),
                // A file may be older than the proof.
                (Some(false), Some(Provenance::Proved)) if !self.as_given => {
                    user.profile.email_verified |=
                        channel == Channel::Mail && before.profile.email_verified;
                }
                (Some(false), _) => user.set_provenance(channel, Provenance::Claimed),
                // An export without `ownership` does not tell a given address from a claimed one.
                (None, None) if self.is_exported => match channel {
                    Channel::Mail => user.ownership.email = None,
                    Channel::Sms => user.ownership.phone = None,
                },
                (None, None) => user.set_provenance(channel, Provenance::Given),
                // The file that brought an address before migration 0018 now settles where it came from.
                (None, Some(Provenance::Claimed))
                    if statement.gives_address && !is_noted && self.speaks_for(before) =>
                {
                    user.set_provenance(channel, Provenance::Given);
                }
                (None, Some(_)) => {}
            }
            // A trusted email came as a claim all the same, or the next import would take its row for a stranger's.
            let is_trusted_claim = self.trusted && statement.verified == Some(false);
            if channel == Channel::Mail
                && is_trusted_claim
                && earlier.is_none_or(|earlier| earlier == Provenance::Claimed)
            {
                user.ownership.email = Some(Provenance::Claimed);
            }
        }
    }

    /// A user with links came from a source that has ids, which a file without them does not speak for.
    fn speaks_for(&self, user: &User) -> bool {
        !self.is_exported && (self.has_id || user.profile.providers.is_empty())
    }
}
