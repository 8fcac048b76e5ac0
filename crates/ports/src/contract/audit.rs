use super::samples::{audit, bare_user, sub, time};
use crate::{AuditLog, UserWriter};

/// `log` reads the entries that `writer` stores.
pub async fn audit_log(log: &dyn AuditLog, writer: &dyn UserWriter) {
    let (a, b) = (bare_user("a"), bare_user("b"));
    let mut deletion = audit(&a, 30);
    deletion.fields = vec!["name".into(), "email".into()];
    writer.create(&a, &audit(&a, 10)).await.unwrap();
    writer.create(&b, &audit(&b, 20)).await.unwrap();
    writer.create(&b, &audit(&b, 25)).await.unwrap_err();
    writer.delete(&a, &deletion).await.unwrap();

    let read = async |sub, before, limit| {
        let records = log.entries(sub, before, limit).await.unwrap();
        records.into_iter().map(|record| record.entry).collect::<Vec<_>>()
    };
    assert_eq!(read(None, None, 9).await, [deletion.clone(), audit(&b, 20), audit(&a, 10)]);
    assert_eq!(read(Some(sub("a")), None, 9).await, [deletion.clone(), audit(&a, 10)]);
    let newest = log.entries(None, None, 1).await.unwrap()[0].id;
    assert_eq!(read(None, Some(newest), 1).await, [audit(&b, 20)]);
    assert_eq!(log.prune(time(30)).await, Ok(2));
    assert_eq!(read(None, None, 9).await, [deletion]);
}

/// `log` reads the same store, which is empty.
pub async fn audit_writer(writer: &dyn crate::AuditWriter, log: &dyn AuditLog) {
    use userme_domain::{Action, Actor, AuditEntry};

    let actor = Actor::Command("test".into());
    let entry = AuditEntry::without_user(time(0), &actor, Action::Export, vec!["csv".into()]);
    writer.append(&entry).await.unwrap();
    assert_eq!(log.entries(None, None, 9).await.unwrap().pop().unwrap().entry, entry);
}
