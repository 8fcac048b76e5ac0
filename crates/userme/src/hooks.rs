//! Which adapter stands behind which port: the built-in one, and then each hook in turn.

use std::{
    pin::Pin,
    sync::{Arc, OnceLock, Weak},
    time::Duration,
};

use actix_web::web::Data;
use anyhow::{Context as _, Result, ensure};
use tokio::runtime::Handle;
use userme_adapters::{
    Argon2Hasher, SystemClock,
    sending::{Gateways, Outbox, Terminal},
    sql::SqlStore,
    tokens::{BuiltinIssuer, JwksVerifier},
};
use userme_api::OwnRoutes;
use userme_app::{History, SignInEvents, Webhook, oauth::RegisteredProvider};
use userme_cli::Purpose;
use userme_domain::Channel;
use userme_ports::{
    AllowAll, Clock, CodeSender, PasswordHasher, SecretSealer, SignInPolicy, Storage, TicketReader,
    TokenSigner, TokenVerifier,
};
use userme_settings::Settings;

use crate::webhooks;

/// A command may have to wait for an import.
const COMMAND_TIMEOUT: Duration = Duration::from_secs(60);

type Pending<T> = Pin<Box<dyn Future<Output = Result<T>>>>;
type Choice<T> = Box<dyn FnOnce(T, &Context) -> Result<T> + Send>;
type Hook<P> = Choice<Arc<P>>;
type StorageHook = Box<dyn FnOnce(Unopened, Context) -> Pending<Storage> + Send>;

/// What a hook may use. Routes get it as `web::Data<Context>`.
#[derive(Clone)]
pub struct Context {
    pub(crate) settings: Arc<Settings>,
    pub(crate) clock: Arc<dyn Clock>,
}

impl Context {
    /// A section that [`Builder::section`](crate::Builder::section) declared under this name and type.
    pub fn section<T: 'static>(&self, name: &str) -> Result<&T> {
        self.settings.section(name)
    }

    /// userme's own settings.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// The clock that the service runs on.
    pub fn clock(&self) -> Arc<dyn Clock> {
        self.clock.clone()
    }
}

/// The storage that a hook takes over from. Unless the hook opens it, no database is touched.
pub struct Unopened(Pending<Storage>);

impl Unopened {
    /// Connects to the database of the settings, and brings its schema up to date.
    pub async fn open(self) -> Result<Storage> {
        self.0.await
    }
}

#[derive(Default)]
pub(crate) struct Hooks {
    pub(crate) clock: Vec<Hook<dyn Clock>>,
    pub(crate) storage: Vec<StorageHook>,
    pub(crate) signer: Vec<Hook<dyn TokenSigner>>,
    pub(crate) verifier: Vec<Hook<dyn TokenVerifier>>,
    pub(crate) hasher: Vec<Hook<dyn PasswordHasher>>,
    pub(crate) code_sender: Vec<Hook<dyn CodeSender>>,
    pub(crate) providers: Vec<Choice<Vec<RegisteredProvider>>>,
    pub(crate) sign_in_policy: Vec<Hook<dyn SignInPolicy>>,
    pub(crate) routes: Vec<OwnRoutes>,
}

pub(crate) struct Ports {
    pub(crate) context: Context,
    pub(crate) storage: Storage,
    /// `None` while the built-in issuer is off.
    pub(crate) signer: Option<Arc<dyn TokenSigner>>,
    pub(crate) verifier: Arc<dyn TokenVerifier>,
    pub(crate) hasher: Arc<dyn PasswordHasher>,
    pub(crate) sealer: Arc<dyn SecretSealer>,
    pub(crate) outbox: Arc<Outbox>,
    pub(crate) tickets: Option<Arc<dyn TicketReader>>,
    pub(crate) providers: Vec<RegisteredProvider>,
    pub(crate) sign_in_policy: Arc<dyn SignInPolicy>,
    pub(crate) history: History,
    pub(crate) webhooks: Vec<Webhook>,
    pub(crate) routes: Option<OwnRoutes>,
    pub(crate) builtin: Builtin,
}

/// Weak, so that an adapter that a hook dropped is neither prepared nor measured.
#[derive(Default)]
pub(crate) struct Builtin {
    pub(crate) store: Weak<SqlStore>,
    pub(crate) signer: Weak<BuiltinIssuer>,
    pub(crate) verifier: Weak<JwksVerifier>,
}

impl Ports {
    pub(crate) async fn open(hooks: Hooks, settings: Settings, purpose: Purpose) -> Result<Self> {
        let settings = Arc::new(settings);
        let mut context = Context { settings: settings.clone(), clock: Arc::new(SystemClock) };
        context.clock = apply(hooks.clock, context.clock(), &context).context("the clock")?;

        let opened = Arc::new(OnceLock::new());
        let database = Unopened(Box::pin(open_database(settings.clone(), purpose, opened.clone())));
        let hook = |inner, hook: StorageHook| Unopened(hook(inner, context.clone()));
        let storage = hooks.storage.into_iter().fold(database, hook).open().await?;
        ensure!(
            !settings.console.enabled || (storage.stash.is_some() && storage.search.is_some()),
            "the console needs Storage::stash and Storage::search, and this program has a store of its own without that"
        );
        let mut builtin =
            Builtin { store: opened.get().cloned().unwrap_or_default(), ..Builtin::default() };

        let keep = |store| History::new(store, context.clock(), settings.history_retention());
        let history = storage.history.clone().map(keep).unwrap_or_default();
        let keep = |store| SignInEvents::new(store, context.clock(), settings.history_retention());
        let events = storage.sign_in_events.clone().map(keep).unwrap_or_default();
        let history = history.with_events(events.clone());
        let webhooks = webhooks::subscribe(&settings, &storage, &context.clock).await?;

        let mut senders = settings.senders(context.clock())?;
        senders.extend((purpose == Purpose::Demo).then(|| Arc::new(Terminal) as _));
        let sender = apply(hooks.code_sender, Arc::new(Gateways(senders)), &context)
            .context("the code sender")?;
        let sends_codes = Channel::ALL.into_iter().any(|channel| sender.reaches(channel));
        let outbox = Arc::new(
            Outbox::with_mail_connections(sender, Handle::current(), settings.mail_connections())
                .observed_by(Arc::new(events)),
        );
        let tickets = settings.ticket_reader()?.map(|keys| Arc::new(keys) as _);
        let providers = settings.offered_providers(&context.clock)?;
        let providers = apply(hooks.providers, providers, &context).context("the providers")?;

        let mut jwks = JwksVerifier::default();
        for mut issuer in settings.issuer_options() {
            // A code would lead the address's owner into the account of whoever had claimed it.
            issuer.only_proved_addresses = sends_codes;
            jwks.trust(issuer);
        }
        let mut signer = None;
        if settings.builtin_issuer.enabled {
            let own = Arc::new(BuiltinIssuer::new(
                storage.keys.clone(),
                context.clock(),
                settings.builtin_options(),
            ));
            builtin.signer = Arc::downgrade(&own);
            let chosen = signer.insert(apply(hooks.signer, own, &context).context("the signer")?);
            jwks.trust_signer(settings.builtin_issuer.issuer.clone(), chosen.clone());
        }
        let jwks = Arc::new(jwks);
        builtin.verifier = Arc::downgrade(&jwks);
        let verifier = apply(hooks.verifier, jwks, &context).context("the verifier")?;

        let argon2 = Arc::new(Argon2Hasher::new(settings.password_concurrency()));
        let hasher = apply(hooks.hasher, argon2, &context).context("the hasher")?;
        let sign_in_policy = apply(hooks.sign_in_policy, Arc::new(AllowAll), &context)
            .context("the sign-in policy")?;
        let shared = Data::new(context.clone());
        let routes = (!hooks.routes.is_empty()).then(|| -> OwnRoutes {
            Arc::new(move |config| {
                config.app_data(shared.clone());
                hooks.routes.iter().for_each(|add| add(config));
            })
        });
        let mut ports = Self {
            context,
            storage,
            signer,
            verifier,
            hasher,
            sealer: Arc::new(settings.secret_sealer()),
            outbox,
            tickets,
            providers,
            sign_in_policy,
            history,
            webhooks,
            routes,
            builtin,
        };
        ports.prepare_apps().await?;
        ports.check_mfa()?;
        ports.check_sign_up().map(|()| ports)
    }
}

fn apply<T>(hooks: Vec<Choice<T>>, builtin: T, context: &Context) -> Result<T> {
    hooks.into_iter().try_fold(builtin, |adapter, hook| hook(adapter, context))
}

async fn open_database(
    settings: Arc<Settings>,
    purpose: Purpose,
    opened: Arc<OnceLock<Weak<SqlStore>>>,
) -> Result<Storage> {
    let mut options = settings.sql_options()?;
    if purpose == Purpose::Command {
        options.timeout = options.timeout.max(COMMAND_TIMEOUT);
        options.only_when_whole = false;
    }
    let store = Arc::new(SqlStore::open(options).await?);
    if store.is_new() {
        tracing::warn!(database = %store.url(), "set up a new, empty database");
    }
    opened.get_or_init(|| Arc::downgrade(&store));
    let mut storage = Storage::new(store.clone());
    storage.stash = Some(store.clone());
    storage.anonymous = Some(store.clone());
    storage.events = Some(store.clone());
    storage.app_sessions = Some(store.clone());
    storage.factors = Some(store.clone());
    storage.search = Some(store.clone());
    storage.history = Some(store.clone());
    storage.former_holders = Some(store.clone());
    storage.audit_writer = Some(store.clone());
    storage.service_keys = Some(store.clone());
    storage.groups = Some(store.clone());
    storage.sign_in_events = Some(store.clone());
    storage.notes = Some(store.clone());
    storage.follow(Arc::new(store.change_feed()));
    Ok(storage)
}
