//! A dry run's list of users, and an import that may only update.

use std::{
    convert::Infallible,
    sync::{Arc, Mutex},
};

use userme_app::{ImportEffect, ImportOptions, ImportReport, ImportUsers};
use userme_domain::{Edit, Email, ImportRow, Location, RowContent, Status, User};
use userme_ports::{
    MockImportTransaction, MockUserImporter,
    contract::samples::{bare_user, sub},
};

use crate::{clock, operator};

struct Outcome {
    report: ImportReport,
    written: Vec<String>,
    named: Vec<String>,
}

async fn import(stored: &[User], rows: Vec<ImportRow>, options: ImportOptions) -> Outcome {
    let keys = |user: &User| {
        let sub = user.profile.sub.clone();
        user.unique_keys().into_iter().map(move |key| (key, sub.clone()))
    };
    let mut transaction = MockImportTransaction::new();
    transaction.expect_holders().return_const(Ok(stored.iter().flat_map(keys).collect()));
    transaction.expect_find().return_const(Ok(stored.to_vec()));
    let written = Arc::new(Mutex::new(Vec::new()));
    let subs = written.clone();
    transaction.expect_write().returning(move |changes| {
        subs.lock().unwrap().extend(changes.iter().map(|it| it.after.profile.sub.to_string()));
        Ok(())
    });
    transaction.expect_commit().return_const(Ok(()));
    let mut importer = MockUserImporter::new();
    importer.expect_begin().return_once(|| Ok(Box::new(transaction)));
    let rows = rows.into_iter().zip(1..).map(|(row, line)| {
        Ok::<_, Infallible>((Location { line, item: None }, RowContent::User(Box::new(row))))
    });
    let mut named = Vec::new();
    let report = ImportUsers::new(Arc::new(importer), clock(), Default::default())
        .run_with(&operator(), rows, options, |at, fault| named.push(format!("{at}: {fault}")))
        .await
        .unwrap();
    let written = written.lock().unwrap().clone();
    Outcome { report, written, named }
}

fn row(id: Option<&str>, email: Option<&str>, status: Status) -> ImportRow {
    let mut row = ImportRow::default();
    row.sub = id.map(sub);
    row.patch.email = email.map_or(Edit::Keep, |email| Edit::Set(Email::parse(email).unwrap()));
    row.patch.status = Some(status);
    row
}

#[tokio::test]
async fn update_only_creates_no_one_and_names_the_rows_without_a_user() {
    let mut ann = bare_user("ann");
    ann.profile.email = Email::parse("ann@example").ok();
    let rows = vec![
        row(Some("E7"), Some("ann@example"), Status::Blocked),
        row(None, Some("ann@example"), Status::Blocked),
        row(None, Some("typo@example"), Status::Blocked),
    ];
    let mut options = ImportOptions::default();
    options.update_only = true;
    let Outcome { report, written, named } = import(&[ann], rows, options).await;
    assert_eq!(written, ["ann"]);
    assert_eq!(
        named,
        [
            "line 1: sub: \"E7\" matches no user, though the row has the email of user ann",
            "line 3: email: \"typo@example\" matches no user",
        ]
    );
    let summary = report.summary;
    assert_eq!((report.unmatched, summary.skipped, summary.invalid), (2, 2, 0));
    assert!(summary.committed && report.preview.is_empty());
}

#[tokio::test]
async fn a_dry_run_lists_the_first_users_of_each_effect() {
    let mut bob = bare_user("bob");
    bob.profile.status = Status::Blocked;
    let stored = [bare_user("ann"), bob, bare_user("cy")];
    let mut rows: Vec<_> =
        (0..30).map(|n| row(Some(&format!("new{n}")), None, Status::Active)).collect();
    rows.push(row(Some("ann"), None, Status::Blocked));
    rows.push(row(Some("bob"), None, Status::Active));
    rows.push(row(Some("cy"), None, Status::Active));
    rows.push(row(Some("dee"), Some("dee@example"), Status::Blocked));
    let mut options = ImportOptions::default();
    options.mode.dry_run = true;
    let preview = import(&stored, rows, options).await.report.preview;
    let logins = |effect| -> Vec<&str> {
        preview.iter().filter(|user| user.effect == effect).map(|user| &*user.login).collect()
    };
    assert_eq!(logins(ImportEffect::Created).len(), 10);
    assert_eq!(logins(ImportEffect::Updated), ["ann", "bob"]);
    assert_eq!(logins(ImportEffect::Blocked), ["ann", "dee@example"]);
    assert_eq!(logins(ImportEffect::Unblocked), ["bob"]);
    assert_eq!((preview[10].location.line, &preview[10].fields), (31, &vec!["status".to_owned()]));
}
