use std::{slice, sync::Arc};

use chrono::TimeDelta;
use userme_domain::{Invalid, Provider, Status, TICKET_PROVIDER};
use userme_ports::{Clock, Ticket, TicketReader};

use crate::{
    AuthError, Caller, FindUsers, LoginError, RequestContext, UserError,
    account::SudoTokens,
    authn::{
        authenticated::Authenticated,
        authenticator::Authenticator,
        dependencies::Dependencies,
        outcome::{Outcome, Target},
    },
    ephemeral::{Ephemeral, Key},
    identity_history::IdentityHistory,
    registration::NewUsers,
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
    sudo_tokens: SudoTokens,
    clock: Arc<dyn Clock>,
}

impl TicketSignIn {
    pub fn new(dependencies: Dependencies, reader: Arc<dyn TicketReader>) -> Self {
        let Dependencies { authenticator, find, new_users, records, sudo_tokens, clock, .. } =
            dependencies;
        Self { authenticator, reader, find, new_users, records, sudo_tokens, clock }
    }

    pub async fn authenticate(
        &self,
        ticket: &str,
        target: Target,
        context: &RequestContext,
    ) -> Result<Outcome, AuthError> {
        self.authenticator.check_client(context)?;
        let ticket = self.consume(ticket).await?;
        let link = Provider::new(TICKET_PROVIDER, ticket.uid);
        let key = link.key();
        if self.find.by_key(&key).await?.is_none() {
            if self.find.deleted_at(&key).await? >= Some(ticket.issued_at) {
                return Err(self.refuse("was made before its user was deleted"));
            }
            if let IdentityHistory::Blocked =
                IdentityHistory::of(&self.find, slice::from_ref(&link), None).await?
            {
                return Err(LoginError::Status(Status::Blocked).into());
            }
            let mut user = self.new_users.draft();
            user.profile.providers = vec![link.clone()];
            self.new_users.create_linked(&user).await?;
        }
        let user = self.find.by_key(&key).await?.ok_or(UserError::Changed)?;
        self.authenticator
            .complete(Authenticated::by_link(user, &link, TICKET_PROVIDER), target, context)
            .await
    }

    /// A sudo token, for a fresh ticket that names the caller.
    pub async fn sudo(&self, caller: &Caller, ticket: &str) -> Result<String, AuthError> {
        let ticket = self.consume(ticket).await?;
        if !caller.user.answers_to(&Provider::new(TICKET_PROVIDER, ticket.uid).key()) {
            return Err(self.refuse("names another user"));
        }
        Ok(self.sudo_tokens.issue(caller).await?)
    }

    async fn consume(&self, ticket: &str) -> Result<Ticket, AuthError> {
        let ticket =
            self.reader.read(ticket).inspect_err(|_| self.authenticator.count_failure())?;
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
        self.authenticator.count_failure();
        Invalid::new("ticket", reason).into()
    }
}
