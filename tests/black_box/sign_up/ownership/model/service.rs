//! The service under test, as its users and its operator reach it.

use std::{
    cell::RefCell,
    convert::Infallible,
    sync::{Arc, OnceLock},
};

use serde_json::{Value, json};
use tokio::runtime::Runtime;
use userme::{
    Builder, Running,
    adapters::{SystemClock, mfa::KeySecretSealer},
    app::{
        EditRequest, EditUsers, ImportMode, ImportSummary, ImportUsers, oauth::RegisteredProvider,
    },
    domain::{Actor, ImportRow, Location, RowContent, Sub, User},
};
use userme_tests::{Database, Sql};

use super::{
    browser,
    fakes::{EchoProvider, Inboxes, Keycloak, PlainHasher},
};
use crate::harness::Client;

const SETTINGS: &str = "
    signup.enabled = true
    mfa.enabled = true
    codes = { resend_secs = 0, per_source_hourly = 1000000, per_email_daily = 1000000, per_phone_daily = 1000000, sms_daily = 1000000 }
    passwords = { failures_per_source = 100000, failures_per_account = 100000, failures_per_address = 1000000 }
    sessions.max_per_client = 100
";

pub(super) struct Service {
    pub(super) client: Client,
    pub(super) sql: RefCell<Sql>,
    inboxes: Arc<Inboxes>,
    import: ImportUsers,
    running: Running,
    runtime: Runtime,
}

impl Service {
    pub(super) fn start(database: &Database) -> Self {
        let inboxes = Arc::new(Inboxes::default());
        let importer = Arc::new(OnceLock::new());
        let (sender, opened) = (inboxes.clone(), importer.clone());
        let running = Builder::new()
            .code_sender(|_, _| Ok(sender))
            .hasher(|_, _| Ok(Arc::new(PlainHasher)))
            .verifier(|builtin, context| Ok(Arc::new(Keycloak(builtin, context.clock()))))
            .providers(|_, _| {
                let mut provider = RegisteredProvider::new("idp", Arc::new(EchoProvider));
                provider.create_users = true;
                Ok(vec![provider])
            })
            .storage(async move |builtin, _| {
                let storage = builtin.open().await?;
                opened.get_or_init(|| storage.importer.clone());
                Ok(storage)
            })
            .start(&format!("{SETTINGS}{}database.url = '{}'", browser::SETTINGS, database.url))
            .unwrap();
        let import = ImportUsers::new(
            importer.get().unwrap().clone(),
            Arc::new(SystemClock),
            Default::default(),
        );
        Self {
            client: Client::new(running.url("").trim_start_matches("http://")),
            import: import
                .finding_users(running.services().find.clone())
                .with_factors(Arc::new(KeySecretSealer::new(None))),
            sql: RefCell::new(database.connect()),
            runtime: tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap(),
            inboxes,
            running,
        }
    }

    pub(super) fn user(&self, name: &str) -> Option<User> {
        self.runtime.block_on(self.running.services().find.resolve(name)).ok()
    }

    pub(super) fn operate<T>(
        &self,
        sub: &str,
        edit: impl AsyncFnOnce(&EditUsers, &EditRequest) -> T,
    ) -> T {
        let request = EditRequest::new(Actor::Command("operator".into()), Sub::parse(sub).unwrap());
        self.runtime.block_on(edit(&self.running.services().edit, &request))
    }

    /// The operator invites the holder of this email. It gives the key of the link, if one is sent.
    pub(super) fn invite(&self, email: &str) -> Option<String> {
        let user = self.user(email)?;
        let invitations = self.running.services().support.as_ref()?.invitations().ok()?;
        let invite = async |_: &EditUsers, request: &EditRequest| {
            invitations.invite(request, Default::default()).await
        };
        self.operate(user.profile.sub.as_str(), invite).ok()?;
        let address = user.profile.email?.to_string();
        let link = crate::harness::eventually("an invitation arrives", 20, || {
            self.inboxes.0.lock().unwrap().remove(&address).filter(|text| text.contains("key="))
        });
        // A username may repeat an email that its user no longer has.
        link.split_once("key=").filter(|_| address == email).map(|(_, key)| key.to_owned())
    }

    pub(super) fn import(&self, row: &ImportRow) -> ImportSummary {
        let rows = [Ok::<_, Infallible>((
            Location { line: 1, item: None },
            RowContent::User(Box::new(row.clone())),
        ))];
        let operator = Actor::Command("operator".into());
        self.runtime
            .block_on(self.import.run(
                &operator,
                rows.into_iter(),
                ImportMode::default(),
                |_, _| {},
            ))
            .unwrap()
    }

    /// A body with the verification token of a code to `address`, if one is sent there.
    pub(super) fn verify(
        &self,
        asker: &Client,
        address: &str,
        only_to_users: bool,
    ) -> Option<Value> {
        let field = if address.contains('@') { "email" } else { "phone_number" };
        let target = if only_to_users { "USER" } else { "ANY" };
        let mut body = asker.post("verification", json!({field: address, "target": target})).ok();
        body["verification_code"] = self.code_at(address, only_to_users)?.into();
        let reply = asker.post("verification/verify", body);
        (reply.status == 200).then(
            || json!({field: address, "verification_token": reply.json["verification_token"]}),
        )
    }

    /// The code that has just been asked for, if one is sent.
    pub(super) fn code_at(&self, address: &str, only_to_users: bool) -> Option<String> {
        // Messages go out in the background. Waiting long is worth it only for one that is likely.
        let is_likely = self
            .user(address)
            .map_or(!only_to_users, |user| user.profile.status.as_str() != "BLOCKED");
        (0..if is_likely { 100 } else { 2 }).find_map(|_| {
            std::thread::sleep(std::time::Duration::from_millis(1));
            self.inboxes.0.lock().unwrap().remove(address)
        })
    }
}
