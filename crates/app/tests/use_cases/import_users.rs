use std::{convert::Infallible, sync::Arc};

use userme_app::{ImportMode, ImportSummary, ImportUsers};
use userme_domain::{Email, ImportRow, Location, RowContent, Status};
use userme_ports::{
    MockImportTransaction, MockUserImporter,
    contract::samples::{bare_user, sub},
};

use crate::{clock, operator};

/// Imports `(sub, email)` rows into a store that holds the blocked user `old`.
async fn import(
    rows: &[(&str, &str)],
    mode: ImportMode,
    commits: usize,
) -> (ImportSummary, Vec<String>) {
    let mut old = bare_user("old");
    old.profile.status = Status::Blocked;
    let mut transaction = MockImportTransaction::new();
    transaction.expect_holders().return_const(Ok(vec![]));
    transaction.expect_find().return_const(Ok(vec![old]));
    let still_blocked = transaction.expect_write().withf(|changes| {
        changes.iter().all(|c| c.before.is_none() || c.after.profile.status == Status::Blocked)
    });
    still_blocked.return_const(Ok(()));
    transaction.expect_commit().times(commits).return_const(Ok(()));
    let mut importer = MockUserImporter::new();
    importer.expect_begin().return_once(|| Ok(Box::new(transaction)));
    let rows = rows.iter().zip(1..).map(|((id, email), line)| {
        let mut row = ImportRow::default();
        (row.sub, row.patch.email) = (Some(sub(id)), Email::parse(email).ok().into());
        Ok::<_, Infallible>((Location { line, item: None }, RowContent::User(Box::new(row))))
    });
    let mut faults = Vec::new();
    let import = ImportUsers::new(Arc::new(importer), clock(), Default::default());
    (
        import
            .run(&operator(), rows, mode, |at, fault| faults.push(format!("{at}: {fault}")))
            .await
            .unwrap(),
        faults,
    )
}

#[tokio::test]
async fn a_row_without_a_status_unblocks_no_one() {
    let (summary, _) = import(&[("old", "o@example"), ("new", "")], ImportMode::default(), 1).await;
    assert_eq!(
        summary,
        ImportSummary { created: 1, updated: 1, committed: true, ..Default::default() }
    );
    assert_eq!(import(&[("old", "")], ImportMode::default(), 1).await.0.unchanged, 1);
}

#[tokio::test]
async fn every_bad_row_is_reported_and_stops_the_commit() {
    let rows = [("a", "same@example"), ("b", "SAME@example"), ("a", "")];
    let (_, faults) = import(&rows, ImportMode::default(), 0).await;
    let clash =
        "line 2: email: \"same@example\" is taken by user a on line 1 (letter case does not count)";
    assert_eq!(faults, [clash, "line 3: sub: repeats the user on line 1"]);
    assert!(import(&rows, ImportMode { skip_invalid: true, dry_run: false }, 1).await.0.committed);
    assert!(!import(&rows, ImportMode { skip_invalid: true, dry_run: true }, 0).await.0.committed);
}
