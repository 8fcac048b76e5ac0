//! Second factors. The clock stands at `time(0)`.

use std::{
    collections::HashMap,
    net::Ipv4Addr,
    sync::{Arc, Mutex},
};

use userme_app::{
    AuthError, Caller, EditRequest, EditUsers, FindUsers, History, LoginPolicy, Origin,
    RequestContext,
    authn::{Answer, Authenticated, Authenticator, Outcome, PasskeySignIn, SecondStep, Target},
    mfa::{MfaPolicy, OwnFactors, PasskeyAnswer, ResetFactors, SecondFactors},
};
use userme_domain::{
    Factor, FactorKind, Passkey, SealedSecret, Totp, TotpParameters, User, VerifiedToken,
};
use userme_ports::{
    Ceremony, Counter, Language, MockCounters, MockEphemeralStore, MockFactorStore,
    MockSecretSealer, MockSessionStore, MockUserDirectory, MockUserRepository, MockUserWriter,
    MockWebAuthn, StoreError,
    contract::samples::{bare_user, key, sub, time},
};

use crate::{clients, clock, operator};

/// What an app shows at `time(0)`, for the secret of RFC 6238.
const CODE: &str = "921300";
const ENGLISH: Language = Language::English;

/// An administrator with one app, and fakes that keep her and the records.
struct World {
    ann: Arc<Mutex<User>>,
    /// Each value that the failure count was stored with.
    failures: Arc<Mutex<Vec<u64>>>,
    edit: EditUsers,
    authenticator: Authenticator,
    factors: SecondFactors,
}

fn context() -> RequestContext {
    RequestContext { client_id: None, origin: Origin::new(Ipv4Addr::LOCALHOST.into()) }
}

fn records() -> MockEphemeralStore {
    let mut store = MockEphemeralStore::new();
    let kept = Arc::new(Mutex::new(HashMap::<String, String>::new()));
    let [written, read, lent] = [(); 3].map(|()| kept.clone());
    store.expect_put().returning(move |entries, _| {
        written.lock().unwrap().extend(entries);
        Ok(())
    });
    store.expect_get().returning(move |key, _| Ok(read.lock().unwrap().get(key).cloned()));
    store.expect_lend().returning(move |key, _, _| Ok(lent.lock().unwrap().get(key).cloned()));
    store.expect_take().returning(move |key, _| Ok(kept.lock().unwrap().remove(key).is_some()));
    store
}

impl World {
    /// `opened` is what the sealer makes of her app's secret.
    fn new(opened: Result<Vec<u8>, StoreError>) -> Self {
        let mut ann = bare_user("ann");
        ann.profile.internal_user_type = "administrator".parse().ok();
        let app =
            Totp::new(SealedSecret::from_stored("sealed".into()), TotpParameters::default(), 0);
        ann.add_factor(Factor::new(FactorKind::Totp(app), "", time(-9)), None, time(-9)).unwrap();
        let ann = Arc::new(Mutex::new(ann));
        let failures = Arc::new(Mutex::new(Vec::new()));
        let [read, edited, used] = [(); 3].map(|()| ann.clone());
        let mut users = MockUserRepository::new();
        users.expect_find().returning(move |_| Ok(Some(Arc::new(read.lock().unwrap().clone()))));
        let mut writer = MockUserWriter::new();
        writer.expect_update().returning(move |_, after, _| {
            *edited.lock().unwrap() = after.clone();
            Ok(())
        });
        let mut store = MockFactorStore::new();
        let counted = failures.clone();
        store.expect_replace_factors().returning(move |_, factors| {
            counted.lock().unwrap().extend(serde_json::json!(factors)["failures"].as_u64());
            used.lock().unwrap().factors = factors.clone();
            Ok(())
        });
        store.expect_passkey_holder().return_const(Ok(Some(sub("ann"))));
        let mut sealer = MockSecretSealer::new();
        sealer.expect_open().return_const(opened);
        // Every counter is at 0, so no limit is reached, and each session holds sudo.
        let mut counters = MockCounters::new();
        let counter = Some(Counter { count: 0, expires_at: time(60) });
        counters.expect_read().returning(move |keys, _| Ok(vec![counter; keys.len()]));
        counters.expect_add().return_const(Ok(()));
        counters.expect_reset().return_const(Ok(()));

        let find =
            FindUsers::new(Arc::new(users), Arc::new(MockUserDirectory::new()), Default::default());
        let edit = EditUsers::new(find.clone(), Arc::new(writer), clock());
        let records = Arc::new(records());
        let mut policy = MfaPolicy::default();
        (policy.enabled, policy.required_for_administrators) = (true, true);
        let authenticator =
            Authenticator::new(find, clock(), LoginPolicy::new(clients()), History::default());
        let factors = SecondFactors::new(
            policy,
            edit.clone(),
            Arc::new(store),
            Arc::new(sealer),
            records.clone(),
            Arc::new(counters),
            Arc::new(MockSessionStore::new()),
        );
        Self { ann, failures, edit, authenticator: authenticator.with_records(records), factors }
    }

    fn with_readable_app() -> Self {
        Self::new(Ok(b"12345678901234567890".to_vec()))
    }

    fn ann(&self) -> User {
        self.ann.lock().unwrap().clone()
    }

    async fn challenge(&self) -> String {
        let authenticated = Authenticated::new(self.ann(), "a team's own method");
        match self.authenticator.complete(authenticated, Target::Console, &context()).await {
            Ok(Outcome::Challenge(challenge)) => challenge.token,
            _ => panic!("no challenge"),
        }
    }

    async fn answer(&self, code: &str) -> Result<Outcome, AuthError> {
        let step = SecondStep::new(self.authenticator.clone(), &self.factors, Target::Console);
        let token = self.challenge().await;
        Ok(step.answer(&token, Answer::Code(code), &context().origin, ENGLISH).await?.outcome)
    }
}

#[tokio::test]
async fn a_guess_is_stored_before_it_is_checked_and_a_code_works_once() {
    let world = World::with_readable_app();
    assert_eq!(world.answer("000000").await.err(), Some(AuthError::WrongSecondFactor));
    assert!(matches!(world.answer("９２１ ３００").await, Ok(Outcome::ConsoleSession(_))));
    assert_eq!(world.answer(CODE).await.err(), Some(AuthError::WrongSecondFactor));
    assert_eq!(*world.failures.lock().unwrap(), [1, 2, 0, 1]);
}

#[tokio::test]
async fn a_secret_that_cannot_be_opened_lets_no_one_in_and_costs_no_guess() {
    let fault = StoreError::Unexpected("another key".into());
    let world = World::new(Err(fault.clone()));
    assert_eq!(world.answer(CODE).await.err(), Some(fault.into()));
    assert!(world.failures.lock().unwrap().is_empty());
}

#[tokio::test]
async fn a_teams_own_second_step_does_not_stand_in_for_a_stored_factor() {
    let world = World::with_readable_app();
    let token = world.challenge().await;
    let outcome = world.authenticator.resume(&token, "pin", &context().origin).await;
    assert!(matches!(outcome, Err(AuthError::Denied(_))));
}

#[tokio::test]
async fn a_required_factor_goes_only_by_a_reset_which_signs_out() {
    let world = World::with_readable_app();
    let token = VerifiedToken::new(Arc::default(), key("ann"), Vec::new(), time(60));
    let caller = Caller { token: Arc::new(token), user: Arc::new(world.ann()) };
    let own = OwnFactors::new(&world.factors);
    let codes = own.renew_recovery_codes(&caller, ENGLISH).await.unwrap();
    assert!(world.answer(&codes.reveal()[9]).await.is_ok());
    let refusal = own.remove(&caller, &caller.user.factors.list()[0].id, ENGLISH).await;
    assert!(refusal.unwrap_err().to_string().contains("must have one"));

    ResetFactors::new(world.edit.clone())
        .run(&EditRequest::new(operator(), sub("ann")))
        .await
        .unwrap();
    assert_eq!(
        (world.ann().factors, world.ann().signed_out_at),
        (Default::default(), Some(time(0)))
    );
}

#[tokio::test]
async fn a_passkey_needs_no_second_step_and_its_ceremony_works_once() {
    let world = World::with_readable_app();
    let passkey = Passkey {
        relying_party: "id.example".into(),
        credential_id: "1".into(),
        credential: "{}".into(),
    };
    let mut webauthn = MockWebAuthn::new();
    webauthn.expect_relying_party().return_const("id.example".to_owned());
    webauthn
        .expect_begin_authentication()
        .return_const(Ok(Ceremony { options: "{}".into(), state: "state".into() }));
    webauthn.expect_user_handle().return_const(Some("handle".to_owned()));
    let finish = webauthn.expect_finish_authentication();
    finish
        .withf(|state, response, _| [state, response] == ["state", "signed"])
        .once()
        .return_const(Ok(passkey));
    let factors = world.factors.clone().with_passkeys(Arc::new(webauthn));
    let sign_in = PasskeySignIn::new(world.authenticator.clone(), &factors).unwrap();
    let prompt = sign_in.begin(&context().origin).await.unwrap();
    let answer = PasskeyAnswer { ceremony: &prompt.ceremony, response: "signed" };
    let outcome = sign_in.authenticate(answer, Target::Console, &context()).await;
    assert!(matches!(outcome, Ok(Outcome::ConsoleSession(_))));
    let again = sign_in.authenticate(answer, Target::Console, &context()).await;
    assert_eq!(again.err(), Some(AuthError::WrongPasskey));
}
