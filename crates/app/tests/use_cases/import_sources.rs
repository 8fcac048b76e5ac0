//! What a row from another system may do to a user who is here already.

use std::{
    convert::Infallible,
    sync::{Arc, Mutex},
};

use userme_app::{ImportOptions, ImportReport, ImportUsers};
use userme_domain::{
    Edit, Email, ImportRow, Location, PasswordHash, Provider, RowContent, Status, User,
};
use userme_ports::{
    MockImportTransaction, MockUserImporter,
    contract::samples::{bare_user, sub, time},
};

use crate::{clock, operator};

/// Imports one row into a store that holds `stored`, and returns the user whom that leaves.
async fn import_with(
    stored: &User,
    row: ImportRow,
    options: ImportOptions,
) -> (User, ImportReport) {
    let written = Arc::new(Mutex::new(stored.clone()));
    let holders = stored.unique_keys().into_iter().map(|key| (key, stored.profile.sub.clone()));
    let mut transaction = MockImportTransaction::new();
    transaction.expect_holders().return_const(Ok(holders.collect()));
    transaction.expect_find().return_const(Ok(vec![stored.clone()]));
    let last = written.clone();
    transaction.expect_write().returning(move |changes| {
        changes.into_iter().for_each(|change| *last.lock().unwrap() = change.after);
        Ok(())
    });
    transaction.expect_commit().return_const(Ok(()));
    let mut importer = MockUserImporter::new();
    importer.expect_begin().return_once(|| Ok(Box::new(transaction)));
    let location = Location { line: 1, item: None };
    let rows = [Ok::<_, Infallible>((location, RowContent::User(Box::new(row))))];
    let import = ImportUsers::new(Arc::new(importer), clock(), Default::default());
    let report = import.run_with(&operator(), rows.into_iter(), options, |_, _| {}).await.unwrap();
    let user = written.lock().unwrap().clone();
    (user, report)
}

async fn import(stored: &User, row: ImportRow) -> (User, ImportReport) {
    import_with(stored, row, ImportOptions::default()).await
}

fn row(source: Option<&'static str>, fill: impl FnOnce(&mut ImportRow)) -> ImportRow {
    let mut row = ImportRow::default();
    row.sub = Some(sub("ann"));
    row.source = source;
    fill(&mut row);
    row
}

#[tokio::test]
async fn a_source_lifts_its_own_block_and_no_other() {
    use Status::{Active, Blocked};
    let okta = Some("okta");
    for (stored, source, status, expected, counts) in [
        ((Active, None), okta, Blocked, (Blocked, okta), [1, 0, 0]),
        ((Blocked, okta), okta, Active, (Active, None), [0, 1, 0]),
        ((Blocked, None), okta, Active, (Blocked, None), [0, 0, 1]),
        ((Blocked, None), okta, Blocked, (Blocked, None), [0, 0, 0]),
        ((Blocked, Some("clerk")), okta, Active, (Blocked, Some("clerk")), [0, 0, 1]),
        ((Blocked, None), None, Active, (Active, None), [0, 1, 0]),
        ((Blocked, okta), None, Blocked, (Blocked, None), [0, 0, 0]),
    ] {
        let mut ann = bare_user("ann");
        ann.profile.status = stored.0;
        ann.blocked_by = stored.1.map(str::to_owned);
        let (ann, report) = import(&ann, row(source, |row| row.patch.status = Some(status))).await;
        assert_eq!(
            (ann.profile.status, ann.blocked_by.as_deref()),
            expected,
            "{stored:?} {status}"
        );
        assert_eq!([report.blocked, report.unblocked, report.kept_blocked], counts);
    }
}

#[tokio::test]
async fn a_deletion_blocks_and_does_nothing_else() {
    let deleted = row(Some("supabase"), |row| {
        row.deleted = true;
        row.patch.name = Edit::Set("scrambled".into());
    });
    let (ann, _) = import(&bare_user("ann"), deleted.clone()).await;
    assert_eq!((ann.profile.status, ann.profile.name), (Status::Blocked, None));
    let (_, report) = import(&bare_user("bob"), deleted).await;
    assert_eq!((report.summary.created, report.summary.skipped), (0, 1));
}

#[tokio::test]
async fn a_user_whom_a_token_created_is_found_by_its_identity() {
    let mut created = bare_user("random");
    created.profile.providers =
        vec![Provider::new("okta", "ann"), Provider::new("okta", "old login")];
    let identities = vec![Provider::new("okta", "ann"), Provider::new("okta", "new login")];
    let given = row(Some("okta"), |row| row.token_identities = identities.clone());
    let (user, _) = import(&created, given).await;
    assert_eq!((user.profile.sub, user.profile.providers), (sub("random"), identities));
}

#[tokio::test]
async fn a_taken_email_is_left_out_on_request() {
    let mut bob = bare_user("bob");
    bob.profile.email = Email::parse("shared@example").ok();
    let given = row(Some("auth0"), |row| {
        row.patch.email = bob.profile.email.clone().into();
        row.patch.email_verified = Some(true);
    });
    let (_, refused) = import(&bob, given.clone()).await;
    assert_eq!((refused.summary.invalid, refused.taken), (1, 1));
    let mut options = ImportOptions::default();
    options.skip_taken = true;
    let (ann, report) = import_with(&bob, given, options).await;
    assert_eq!((ann.profile, report.taken), (bare_user("ann").profile, 1));
}

#[tokio::test]
async fn a_password_follows_its_source_until_one_is_set_here() {
    let hash = |text: &str| Some(PasswordHash::from_stored(text.into()));
    let with = |text: &str| row(Some("clerk"), |row| row.password_hash = hash(text));
    let ours = hash(&format!("{}upgraded", PasswordHash::CURRENT_SCHEME));
    let (mut ann, _) = import(&bare_user("ann"), with("first")).await;
    ann.password_hash.clone_from(&ours);
    assert_eq!(import(&ann, with("first")).await.0, ann);
    assert_eq!(import(&ann, with("second")).await.0.password_hash, hash("second"));
    let withheld = row(Some("clerk"), |row| row.withholds_password = true);
    assert_eq!(import(&ann, withheld).await.0.password_hash, None);

    ann.change_password(ours.unwrap(), time(5), None);
    assert_eq!(import(&ann, with("second")).await.0, ann);
    // A file of profiles, with the date alone, must not make the file of hashes look old.
    let date = |row: &mut ImportRow| row.patch.password_updated_at = Edit::Set(time(9));
    let (ann, _) = import(&ann, row(Some("auth0"), date)).await;
    let mut dated = with("third");
    date(&mut dated);
    assert_eq!(import(&ann, dated).await.0.password_hash, hash("third"));
}
