use userme_domain::{Password, PasswordHash, Sub, User, UserKey};
use userme_ports::SignInEventKind;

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
        let (mut users, without_password): (Vec<_>, Vec<_>) = self
            .find
            .signing_in_as(name)
            .await?
            .into_iter()
            .partition(|user| user.password_hash.is_some());
        for user in without_password.iter().filter(|_| users.is_empty()) {
            self.record(&user.profile.sub, SignInEventKind::NoPassword, &context.origin);
        }
        for _ in 0..MAX_ATTEMPTS {
            let authenticated =
                self.prove_any(name, users, password, &target, &context.origin).await?;
            let key = UserKey::Sub(authenticated.user.profile.sub.clone());
            match self.authenticator.complete(authenticated, target.clone(), context).await {
                // A racing sign-in may only have upgraded the hash, so the password is checked against the new one.
                Err(AuthError::Account(AccountError::User(UserError::Changed))) => {
                    users = Vec::from_iter(self.find.by_key(&key).await?)
                }
                outcome => return outcome,
            }
        }
        Err(contended().into())
    }

    /// The first of `users` whose password it is. With no user, it does the work of a wrong password.
    async fn prove_any(
        &self,
        name: &str,
        users: Vec<User>,
        password: &Password,
        target: &Target,
        origin: &Origin,
    ) -> Result<Authenticated, AccountError> {
        let mut users = users.into_iter();
        let mut outcome = self.prove(name, users.next(), password, target, origin).await;
        while let (
            Err(AccountError::WrongCredentials | AccountError::Throttled { .. }),
            Some(user),
        ) = (&outcome, users.next())
        {
            outcome = self.prove(name, Some(user), password, target, origin).await;
        }
        if let Err(AccountError::WrongCredentials | AccountError::Throttled { .. }) = outcome {
            self.authenticator.count_failure();
        }
        outcome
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
        let hash = user.as_ref().and_then(|user| user.password_hash.clone());
        let sub = user.as_ref().map(|user| user.profile.sub.clone());
        // At the console only the password of staff is checked, so that it confirms no one else's.
        let user = user.filter(|user| *target != Target::Console || user.active_role().is_some());
        let checked = match user {
            Some(_) => self.passwords.verify(&account, hash.as_ref(), password, origin).await,
            None => self.passwords.refuse(&account, hash.as_ref(), password, origin).await,
        };
        let failure = match checked {
            Ok(false) if user.is_none() => Some(SignInEventKind::NoRole),
            Ok(false) => Some(SignInEventKind::WrongPassword),
            Err(AccountError::Throttled { .. }) => Some(SignInEventKind::LockedOut),
            _ => None,
        };
        if let Some((sub, kind)) = sub.zip(failure) {
            self.record(&sub, kind, origin);
        }
        let (true, Some(user), Some(hash)) = (checked?, user, hash) else {
            return Err(AccountError::WrongCredentials);
        };
        let mut authenticated = Authenticated::new(user, "password");
        authenticated.password = Some((hash.clone(), self.upgraded(hash, password).await));
        Ok(authenticated)
    }

    fn record(&self, sub: &Sub, kind: SignInEventKind, origin: &Origin) {
        self.authenticator.events().record(sub, kind, "password", Some(origin));
    }

    /// If the hasher is busy, the upgrade waits for the next sign-in.
    async fn upgraded(&self, hash: PasswordHash, password: &Password) -> PasswordHash {
        if hash.is_current() { hash } else { self.passwords.hash(password).await.unwrap_or(hash) }
    }
}
