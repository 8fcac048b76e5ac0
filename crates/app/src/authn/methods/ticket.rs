use std::sync::Arc;

use chrono::TimeDelta;
use userme_domain::{Invalid, Provider, TICKET_PROVIDER, hex_digest};
use userme_ports::{SignInMetric, TicketReader};

use crate::{
    authn::{AuthError, Dependencies, RequestContext},
    session::Grant,
};

/// CloudBase's signer gives ten minutes. The rest is for a clock that is ahead.
const MAX_LIFE: TimeDelta = TimeDelta::hours(1);

/// Signs in the user whom a back end vouches for, and makes them if they are new.
pub struct TicketSignIn {
    door: Dependencies,
    reader: Arc<dyn TicketReader>,
}

impl TicketSignIn {
    pub fn new(door: Dependencies, reader: Arc<dyn TicketReader>) -> Self {
        Self { door, reader }
    }

    pub async fn run(&self, ticket: &str, visit: &RequestContext) -> Result<Grant, AuthError> {
        let refuse = |reason: &str| {
            self.door.count(SignInMetric::Failure);
            Err(Invalid::new("ticket", reason).into())
        };
        self.door.client(visit)?;
        let ticket =
            self.reader.read(ticket).inspect_err(|_| self.door.count(SignInMetric::Failure))?;
        let now = self.door.now();
        if ticket.expires_at <= now {
            return refuse("has expired");
        }
        if ticket.expires_at - now > MAX_LIFE {
            return refuse("lasts more than an hour");
        }
        // Remembered past its end, for a replica whose clock is behind.
        let spent = hex_digest(&["ticket", &ticket.fingerprint]);
        if !self.door.stash.claim(&spent, "", now, ticket.expires_at + MAX_LIFE).await? {
            return refuse("has been used");
        }
        let link = Provider::new(TICKET_PROVIDER, ticket.uid);
        let key = link.key();
        if self.door.find(&key).await?.is_none() {
            if self.door.edit.find.users.deleted_at(&key).await? >= Some(ticket.issued_at) {
                return refuse("was made before its user was deleted");
            }
            let mut user = self.door.newcomer();
            user.profile.providers = vec![link];
            self.door.register_linked(&user).await?;
        }
        self.door.enter(&key, TICKET_PROVIDER, visit, |_| true).await
    }
}
