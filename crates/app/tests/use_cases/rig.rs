//! The use cases wired to [`Fakes`], and the steps that many tests begin with.

use std::{net::Ipv4Addr, sync::Arc};

use chrono::TimeDelta;
use userme_app::{
    AuthError, Caller, EditRequest, EditUsers, FindUsers, History, LoginPolicy, Origin,
    RequestContext,
    account::{FailureLimits, PasswordCheck, Passwords},
    authn::{Authenticated, Authenticator, Dependencies, Outcome, Target},
    oauth::{OAuthCallback, OAuthFlow, OAuthPolicy, RegisteredProvider},
    verification::{CodePolicy, CodeRequest, Codes, VerificationInput, Verifications},
};
use userme_domain::{Address, Identity, Password, Region, User, Username, random_text};
use userme_ports::{
    Content, Language, MockSignInProvider,
    contract::samples::{bare_user, key, sub, time},
};

use crate::{
    account::grants,
    clients,
    fakes::{Fakes, hash_of, hasher},
    login_check::token,
    operator,
};

pub(crate) const PASSWORD: &str = "the old password";
pub(crate) const REDIRECT_URI: &str = "https://app.example/back";

/// A user with the username `id`, the proved email `id@example` and [`PASSWORD`].
pub(crate) fn user(id: &str) -> User {
    let mut user = bare_user(id);
    user.profile.username = Username::parse(id).ok();
    user.take_address(&address(&format!("{id}@example")));
    user.password_hash = Some(hash_of(PASSWORD));
    user.profile.has_password = true;
    user
}

pub(crate) fn address(text: &str) -> Address {
    Address::parse(text, Region::default()).unwrap()
}

pub(crate) fn password(text: &str) -> Password {
    Password::offered(text.into()).unwrap()
}

pub(crate) fn origin() -> Origin {
    on_device("laptop").origin
}

pub(crate) fn context() -> RequestContext {
    on_device("laptop")
}

pub(crate) fn on_device(id: &str) -> RequestContext {
    let mut origin = Origin::new(Ipv4Addr::LOCALHOST.into());
    origin.device_id = Some(id.into());
    RequestContext { client_id: None, origin }
}

pub(crate) fn by_operator(id: &str) -> EditRequest {
    EditRequest::new(operator(), sub(id))
}

/// The user who was given tokens.
#[track_caller]
pub(crate) fn signed_in(outcome: Result<Outcome, AuthError>) -> User {
    match outcome.unwrap() {
        Outcome::Tokens(grant) => grant.user,
        _ => panic!("no tokens"),
    }
}

#[track_caller]
pub(crate) fn refused<T, E: ToString>(outcome: Result<T, E>, cause: &str) {
    let message = outcome.err().map(|error| error.to_string());
    assert!(message.as_ref().is_some_and(|text| text.contains(cause)), "{message:?}");
}

pub(crate) struct Rig {
    pub(crate) fakes: Fakes,
    pub(crate) find: FindUsers,
    pub(crate) edit: EditUsers,
    pub(crate) check: PasswordCheck,
    pub(crate) passwords: Passwords,
    pub(crate) authenticator: Authenticator,
    pub(crate) dependencies: Dependencies,
    pub(crate) code_policy: CodePolicy,
}

impl Rig {
    pub(crate) fn new(users: impl IntoIterator<Item = User>) -> Self {
        let fakes = Fakes::default();
        fakes.state().now = time(0);
        fakes.state().users.extend(users);
        let find = FindUsers::new(fakes.users(), fakes.directory(), Region::default())
            .with_former_holders(fakes.former_holders());
        let edit = EditUsers::new(find.clone(), fakes.writer(), fakes.clock());
        let check =
            PasswordCheck::new(hasher(), fakes.counters(), fakes.clock(), FailureLimits::default());
        let passwords = Passwords::new(check.clone(), edit.clone());
        let login = LoginPolicy::new(clients());
        let authenticator =
            Authenticator::new(find.clone(), fakes.clock(), login, History::default())
                .issuing_tokens(fakes.sessions(), grants())
                .with_records(fakes.records());
        let dependencies = Dependencies::with_authenticator(
            authenticator.clone(),
            edit.clone(),
            passwords.clone(),
            fakes.records(),
            fakes.counters(),
            fakes.sessions(),
        );
        let code_policy = code_policy();
        Self { fakes, find, edit, check, passwords, authenticator, dependencies, code_policy }
    }

    /// With no user but ann.
    pub(crate) fn with_ann() -> Self {
        Self::new([user("ann")])
    }

    pub(crate) fn wait(&self, seconds: i64) {
        self.fakes.state().now += TimeDelta::seconds(seconds);
    }

    pub(crate) fn users(&self) -> Vec<User> {
        self.fakes.state().users.clone()
    }

    pub(crate) fn stored(&self, id: &str) -> User {
        self.users().into_iter().find(|user| user.answers_to(&key(id))).unwrap()
    }

    pub(crate) async fn block(&self, id: &str) {
        self.edit.block(&by_operator(id)).await.unwrap();
    }

    /// Starts a session on the device, and gives its caller.
    pub(crate) async fn sign_in(&self, id: &str, device: &str) -> Caller {
        let authenticated = Authenticated::new(self.stored(id), "password");
        let context = on_device(device);
        let outcome = self.authenticator.complete(authenticated, Target::Tokens, &context).await;
        caller_of(signed_in(outcome))
    }

    pub(crate) fn devices(&self, id: &str) -> Vec<String> {
        self.stored(id).sessions.into_iter().map(|session| session.device_id).collect()
    }

    pub(crate) fn codes(&self) -> Codes {
        let verifications = Verifications::new(self.dependencies.clone(), None);
        let policy = self.code_policy.clone();
        Codes::new(self.dependencies.clone(), verifications, self.fakes.sender(), policy)
    }

    /// The `verification_id`, and the code that was sent.
    pub(crate) async fn send_code(&self, to: &str, caller: Option<&Caller>) -> (String, String) {
        let request = CodeRequest {
            address: address(to),
            only_to_users: false,
            caller: caller.cloned(),
            language: Language::English,
        };
        let id = self.codes().ask(request, &context()).await.unwrap();
        match self.fakes.state().sent.pop().map(|message| message.content) {
            Some(Content::Code { code, .. }) => (id, code),
            _ => panic!("no code was sent"),
        }
    }

    /// Asks for a code and gives it back.
    pub(crate) async fn prove(&self, to: &str, caller: Option<&Caller>) -> VerificationInput {
        let (id, code) = self.send_code(to, caller).await;
        let token = self.codes().verifications().verify_from(&id, &code, &origin()).await.unwrap();
        VerificationInput { address: Some(address(to)), token }
    }

    /// The flow of the provider `hub`, which may create users.
    pub(crate) fn flow_of(&self, adapter: MockSignInProvider) -> OAuthFlow {
        let mut provider = RegisteredProvider::new("hub", Arc::new(adapter));
        provider.create_users = true;
        let policy =
            OAuthPolicy { pages: vec![REDIRECT_URI.parse().unwrap()], per_source_hourly: 3 };
        OAuthFlow::new(self.dependencies.clone(), vec![provider], policy)
    }

    /// For the use cases that only read a `provider_token`.
    pub(crate) fn flow(&self) -> OAuthFlow {
        self.flow_of(MockSignInProvider::new())
    }

    /// The `provider_token` of someone who has signed in at `hub`.
    pub(crate) async fn provider_token(&self, id: &str, verified_email: &str) -> String {
        let mut identity = Identity::new(id);
        identity.email = verified_email.into();
        let mut adapter = MockSignInProvider::new();
        adapter.expect_has_page().return_const(false);
        adapter.expect_redeem().return_const(Ok(identity));
        self.flow_of(adapter).finish(callback(&random_text::<8>()), &context()).await.unwrap()
    }
}

pub(crate) fn callback(code: &str) -> OAuthCallback {
    OAuthCallback {
        provider: "hub".into(),
        page: Some(REDIRECT_URI.into()),
        code: code.into(),
        parameters: Vec::new(),
    }
}

/// The caller in the user's newest session.
pub(crate) fn caller_of(user: User) -> Caller {
    let token = token(|token| {
        token.user = key(user.profile.sub.as_str());
        token.session = user.sessions.last().map(|session| session.id.clone());
    });
    Caller { token: Arc::new(token), user: Arc::new(user) }
}

fn code_policy() -> CodePolicy {
    let mut policy = CodePolicy::default();
    policy.sign_up = true;
    policy.per_source_hourly = 100;
    policy.per_email_daily = 100;
    policy.per_phone_daily = 100;
    policy.sms_daily = 100;
    policy.sms_countries = vec![Region::default()];
    policy
}
