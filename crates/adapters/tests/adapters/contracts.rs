//! Each port's suite, on each of its adapters and both engines.

use std::sync::Arc;

use userme_adapters::{
    Argon2Hasher, SystemClock,
    cache::{CachedUsers, CachedVerifier},
    mfa::{KeySecretSealer, RelyingParty},
    sql::SqlStore,
    tokens::{BuiltinIssuer, BuiltinOptions, JwksVerifier},
};
use userme_ports::{
    SecretSealer, SigningKeyStore, Storage, TokenSigner, UserRepository, UserWriter,
    contract::{self, samples::audit},
};
use userme_tests::{Database, SoftPasskey, on_both_engines};

use crate::open;

on_both_engines!(async: user_repository, cached_user_repository, user_writer, cached_user_writer, user_directory);
on_both_engines!(async: user_importer, audit_log, change_feed, signing_key_store, token_verifier, token_signer, health_check);
on_both_engines!(async: session_store, cached_session_store, refresh_tokens, counters, profile_cache);
on_both_engines!(async: ephemeral_store, session_authentication, former_holders, anonymous_users, sign_in_history, user_search, event_queue);
on_both_engines!(async: app_sessions, jwt_signer);
on_both_engines!(async: audit_writer, note_store, sign_in_event_store, group_directory, name_search, service_key_store);
on_both_engines!(async: factor_store, cached_factor_store);

fn cached(store: &Arc<SqlStore>) -> CachedUsers {
    CachedUsers::new(store.clone(), Arc::new(store.change_feed()), 1 << 20)
}

async fn reads_what_is_stored(users: &dyn UserRepository, store: &SqlStore) {
    contract::user_repository(users, async |user| {
        store.create(&user, &audit(&user, 0)).await.unwrap()
    })
    .await;
}

async fn user_repository(database: Database) {
    let store = open(&database).await;
    reads_what_is_stored(&*store, &store).await;
}

async fn cached_user_repository(database: Database) {
    let store = open(&database).await;
    reads_what_is_stored(&cached(&store), &store).await;
}

async fn user_writer(database: Database) {
    let store = open(&database).await;
    contract::user_writer(&*store, &*store).await;
}

async fn cached_user_writer(database: Database) {
    let store = open(&database).await;
    contract::user_writer(&*store, &cached(&store)).await;
}

async fn factor_store(database: Database) {
    let store = open(&database).await;
    contract::factor_store(&*store, &*store, &*store).await;
}

async fn cached_factor_store(database: Database) {
    let store = open(&database).await;
    contract::factor_store(&*store, &*store, &cached(&store)).await;
}

#[tokio::test]
async fn secret_sealer() {
    let sealer = |secret: Option<&str>| KeySecretSealer::new(secret.map(str::to_owned));
    contract::secret_sealer(&sealer(None), &sealer(None)).await;
    let own = sealer(Some("one"));
    contract::secret_sealer(&own, &sealer(Some("one"))).await;
    let sealed = own.seal(b"secret").await.unwrap();
    for other in [None, Some("two")] {
        assert!(sealer(other).open(&sealed).await.unwrap_err().to_string().contains("key_secret"));
    }
}

#[test]
fn webauthn() {
    let origins = ["http://127.0.0.1", "https://id.example"].map(|origin| origin.parse().unwrap());
    let party = RelyingParty::new("id.example", "App", &origins).unwrap();
    let passkey = SoftPasskey::new("https://id.example");
    contract::webauthn(&party, |options| passkey.create(options), |options| passkey.get(options));
    assert!(RelyingParty::new("other.example", "App", &origins).is_none());
}

async fn profile_cache(database: Database) {
    let store = open(&database).await;
    contract::profile_cache(&cached(&store), &*store).await;
}

async fn user_directory(database: Database) {
    let store = open(&database).await;
    contract::user_directory(&*store, &*store).await;
}

async fn user_importer(database: Database) {
    let store = open(&database).await;
    contract::user_importer(&*store, &*store).await;
}

async fn audit_log(database: Database) {
    let store = open(&database).await;
    contract::audit_log(&*store, &*store).await;
}

async fn change_feed(database: Database) {
    let store = open(&database).await;
    contract::change_feed(&store.change_feed(), &*store).await;
}

async fn signing_key_store(database: Database) {
    contract::signing_key_store(&*open(&database).await).await;
}

async fn health_check(database: Database) {
    contract::health_check(&*open(&database).await).await;
}

async fn session_store(database: Database) {
    let store = open(&database).await;
    contract::session_store(&*store, &*store, &*store).await;
}

async fn cached_session_store(database: Database) {
    let store = open(&database).await;
    contract::session_store(&*store, &*store, &cached(&store)).await;
}

async fn refresh_tokens(database: Database) {
    let store = open(&database).await;
    contract::refresh_tokens(&*store, &*store, &*store).await;
}

async fn app_sessions(database: Database) {
    let store = open(&database).await;
    let mut storage = Storage::new(store.clone());
    storage.users = Arc::new(cached(&store));
    storage.events = Some(store.clone());
    storage.app_sessions = Some(store);
    contract::app_sessions(&storage).await;
}

async fn jwt_signer(database: Database) {
    let options = BuiltinOptions::new("https://id.example".into(), "env".into());
    let signer = BuiltinIssuer::new(open(&database).await, Arc::new(SystemClock), options);
    contract::jwt_signer(&signer, &signer).await;
}

async fn counters(database: Database) {
    contract::counters(&*open(&database).await).await;
}

#[tokio::test]
async fn password_hasher() {
    contract::password_hasher(&Argon2Hasher::new(1)).await;
}

fn signer(store: &Arc<SqlStore>, secret: Option<&str>) -> BuiltinIssuer {
    let mut options = BuiltinOptions::new("https://me.example".into(), "env".into());
    options.key_secret = secret.map(str::to_owned);
    BuiltinIssuer::new(store.clone(), Arc::new(SystemClock), options)
}

fn verifier(store: &Arc<SqlStore>) -> JwksVerifier {
    let mut verifier = JwksVerifier::default();
    verifier.trust_builtin("https://me.example".into(), store.clone());
    verifier
}

async fn token_verifier(database: Database) {
    let store = open(&database).await;
    let signer = signer(&store, None);
    let mint = async |claims| signer.sign(&claims).await.unwrap();
    contract::token_verifier(&verifier(&store), mint).await;
    contract::token_verifier(&CachedVerifier::new(Arc::new(verifier(&store)), 1 << 20), mint).await;
}

async fn token_signer(database: Database) {
    let store = open(&database).await;
    contract::token_signer(&signer(&store, None), &verifier(&store)).await;
}

#[test]
fn clock() {
    contract::clock(&SystemClock);
}

#[tokio::test]
async fn a_secret_set_later_encrypts_the_same_key() {
    let database = Database::sqlite();
    let store = open(&database).await;
    let published = signer(&store, None).public_keys().await.unwrap();
    signer(&store, Some("right")).prepare().await.unwrap();
    assert!(store.current().await.unwrap().unwrap().private.starts_with("sealed-1:"));
    assert_eq!(signer(&store, Some("right")).public_keys().await.unwrap(), published);
    signer(&store, Some("right")).prepare().await.unwrap();
    for secret in [None, Some("wrong")] {
        assert!(
            signer(&store, secret).prepare().await.unwrap_err().to_string().contains("key_secret")
        );
    }
    assert!(
        signer(&store, None).rotate().await.is_err(),
        "it would store the new key in the clear"
    );
}

async fn session_authentication(database: Database) {
    let store = open(&database).await;
    contract::session_authentication(&*store, &*store, &*store).await;
}

#[tokio::test]
async fn the_default_sign_in_policy() {
    contract::sign_in_policy(&userme_ports::AllowAll).await;
}

async fn former_holders(database: Database) {
    let store = open(&database).await;
    contract::former_holders(&*store, &*store, &*store).await;
}

async fn ephemeral_store(database: Database) {
    contract::ephemeral_store(&*open(&database).await).await;
}

async fn anonymous_users(database: Database) {
    let store = open(&database).await;
    contract::anonymous_users(&*store, &Storage::new(store.clone())).await;
}

async fn sign_in_history(database: Database) {
    let store = open(&database).await;
    contract::sign_in_history(&*store, &*store).await;
}

async fn user_search(database: Database) {
    let store = open(&database).await;
    contract::user_search(&*store, &*store).await;
}

async fn event_queue(database: Database) {
    let store = open(&database).await;
    contract::event_queue(&*store, &*store).await;
}

async fn audit_writer(database: Database) {
    let store = open(&database).await;
    contract::audit_writer(&*store, &*store).await;
}

async fn service_key_store(database: Database) {
    let store = open(&database).await;
    contract::service_key_store(&*store, &*store).await;
}

async fn name_search(database: Database) {
    let store = open(&database).await;
    contract::name_search(&*store, &*store).await;
}

async fn group_directory(database: Database) {
    let store = open(&database).await;
    contract::group_directory(&*store, &*store).await;
}

async fn sign_in_event_store(database: Database) {
    let store = open(&database).await;
    contract::sign_in_event_store(&*store, &*store).await;
}

async fn note_store(database: Database) {
    let store = open(&database).await;
    contract::note_store(&*store, &*store).await;
}
