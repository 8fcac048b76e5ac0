use userme_domain::{Password, PasswordHash, User, UserKey};

use crate::{
    AuthError, FindUsers, Origin, RequestContext, UserError,
    account::{AccountError, PasswordCheck},
    authn::{
        authenticated::Authenticated,
        authenticator::Authenticator,
        outcome::{Outcome, Target},
    },
    edit_users::{MAX_ATTEMPTS, contended},
};

/// Signs in whoever gives a name and its password.
#[derive(Clone)]
pub struct PasswordSignIn {
    authenticator: Authenticator,
    find: FindUsers,
    passwords: PasswordCheck,
}

impl PasswordSignIn {
    pub fn with_authenticator(
        authenticator: Authenticator,
        find: FindUsers,
        passwords: PasswordCheck,
    ) -> Self {
        Self { authenticator, find, passwords }
    }

    pub fn authenticator(&self) -> &Authenticator {
        &self.authenticator
    }

    /// `name` is an email, a phone or a username, tried in that order.
    pub async fn authenticate(
        &self,
        name: &str,
        password: &Password,
        target: Target,
        context: &RequestContext,
    ) -> Result<Outcome, AuthError> {
        self.authenticator.check_client(context)?;
        let name = name.trim();
        let mut user = self.find.signing_in_as(name).await?;
        for _ in 0..MAX_ATTEMPTS {
            let authenticated = self.prove(name, user, password, &target, &context.origin).await?;
            let key = UserKey::Sub(authenticated.user.profile.sub.clone());
            match self.authenticator.complete(authenticated, target.clone(), context).await {
                // A racing sign-in may only have upgraded the hash, so the password is checked against the new one.
                Err(AuthError::Account(AccountError::User(UserError::Changed))) => {
                    user = self.find.by_key(&key).await?
                }
                outcome => return outcome,
            }
        }
        Err(contended().into())
    }

    async fn prove(
        &self,
        name: &str,
        user: Option<User>,
        password: &Password,
        target: &Target,
        origin: &Origin,
    ) -> Result<Authenticated, AccountError> {
        let account = self.find.account_name(name, user.as_ref());
        // At the console only an administrator's password is checked, so that it confirms no one else's.
        let user = user
            .filter(|user| *target != Target::Console || user.profile.is_active_administrator());
        let hash = user.as_ref().and_then(|user| user.password_hash.clone());
        match (self.passwords.verify(&account, hash.as_ref(), password, origin).await, user, hash) {
            (Ok(true), Some(user), Some(hash)) => {
                let mut authenticated = Authenticated::new(user, "password");
                authenticated.password = Some((hash.clone(), self.upgraded(hash, password).await));
                Ok(authenticated)
            }
            (Err(outage @ AccountError::User(_)), ..) => Err(outage),
            (outcome, ..) => {
                self.authenticator.count_failure();
                Err(outcome.err().unwrap_or(AccountError::WrongCredentials))
            }
        }
    }

    /// If the hasher is busy, the upgrade waits for the next sign-in.
    async fn upgraded(&self, hash: PasswordHash, password: &Password) -> PasswordHash {
        if hash.is_current() { hash } else { self.passwords.hash(password).await.unwrap_or(hash) }
    }
}
