use userme_domain::{Action, Actor, AuditEntry, KeyScope, ServiceKey};

use super::samples::time;
use crate::{AuditLog, ServiceKeyStore};

/// `log` reads the same store, which is empty.
pub async fn service_key_store(keys: &dyn ServiceKeyStore, log: &dyn AuditLog) {
    let generate = |name| ServiceKey::generate(name, KeyScope::ALL.into(), time(0)).unwrap().0;
    let audit = AuditEntry::without_user(time(0), &Actor::Expiry, Action::CreateKey, Vec::new());
    let (mut first, second) = (generate("b"), generate("a"));
    first.expires_at = Some(time(9));
    for (key, is_added) in [(&first, true), (&second, true), (&generate("b"), false)] {
        assert_eq!(keys.add_key(key, &audit).await, Ok(is_added));
    }
    keys.note_key_use(&first.digest, time(1)).await.unwrap();
    first.last_used_at = Some(time(1));
    assert_eq!(keys.key_by_digest(&first.digest).await, Ok(Some(first.clone())));
    assert_eq!(keys.all_keys().await, Ok(vec![second, first.clone()]));

    for is_removed in [true, false] {
        assert_eq!(keys.remove_key("b", &audit).await, Ok(is_removed));
    }
    keys.note_key_use(&first.digest, time(2)).await.unwrap();
    assert_eq!(keys.key_by_digest(&first.digest).await, Ok(None));
    assert_eq!(log.entries(None, None, 9).await.unwrap().len(), 3);
}
