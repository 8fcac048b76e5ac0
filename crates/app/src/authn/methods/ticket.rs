use std::sync::Arc;

use chrono::TimeDelta;
use userme_domain::{Invalid, Provider, TICKET_PROVIDER};
use userme_ports::{Clock, SignInMetric, Ticket, TicketReader};

use crate::{
    AuthError, FindUsers, History, RequestContext,
    authn::{authenticator::Authenticator, dependencies::Dependencies},
    ephemeral::{Ephemeral, Key},
    registration::NewUsers,
    session::Grant,
};

/// CloudBase's signer gives ten minutes. The rest is for a clock that is ahead.
const MAX_LIFETIME: TimeDelta = TimeDelta::hours(1);

/// Signs in the user whom a back end's ticket names, and makes them if they are new.
pub struct TicketSignIn {
    authenticator: Authenticator,
    reader: Arc<dyn TicketReader>,
    find: FindUsers,
    new_users: NewUsers,
    records: Ephemeral,
    history: History,
    clock: Arc<dyn Clock>,
}

impl TicketSignIn {
    pub fn new(dependencies: Dependencies, reader: Arc<dyn TicketReader>) -> Self {
        let Dependencies { authenticator, find, new_users, records, history, clock, .. } =
            dependencies;
        Self { authenticator, reader, find, new_users, records, history, clock }
    }

    pub async fn run(&self, ticket: &str, context: &RequestContext) -> Result<Grant, AuthError> {
        self.authenticator.check_client(context)?;
        let ticket = self.consume(ticket).await?;
        let link = Provider::new(TICKET_PROVIDER, ticket.uid);
        let key = link.key();
        if self.find.by_key(&key).await?.is_none() {
            if self.find.deleted_at(&key).await? >= Some(ticket.issued_at) {
                return Err(self.refuse("was made before its user was deleted"));
            }
            let mut user = self.new_users.draft();
            user.profile.providers = vec![link];
            self.new_users.create_linked(&user).await?;
        }
        self.authenticator.enter(&key, TICKET_PROVIDER, context, |_| true).await
    }

    async fn consume(&self, ticket: &str) -> Result<Ticket, AuthError> {
        let ticket =
            self.reader.read(ticket).inspect_err(|_| self.history.count(SignInMetric::Failure))?;
        let left = ticket.expires_at - self.clock.now();
        if left <= TimeDelta::zero() {
            return Err(self.refuse("has expired"));
        }
        if left > MAX_LIFETIME {
            return Err(self.refuse("lasts more than an hour"));
        }
        // Remembered past its end, for a replica whose clock is behind.
        let used = Key::new(&["ticket", &ticket.fingerprint]);
        if !self.records.put_if_absent(&used, &(), left + MAX_LIFETIME).await? {
            return Err(self.refuse("has been used"));
        }
        Ok(ticket)
    }

    fn refuse(&self, reason: &str) -> AuthError {
        self.history.count(SignInMetric::Failure);
        Invalid::new("ticket", reason).into()
    }
}
