use userme_domain::{Note, User};

use super::samples::{audit, bare_user, time};
use crate::{NoteStore, UserWriter};

/// `writer` writes to the same store, which is empty.
pub async fn note_store(notes: &dyn NoteStore, writer: &dyn UserWriter) {
    let [ann, bob] = ["ann", "bob"].map(bare_user);
    for user in [&ann, &bob] {
        writer.create(user, &audit(user, 0)).await.unwrap();
    }
    let add = async |user: &User, is_block_reason| {
        let sub = user.profile.sub.clone();
        let mut note = Note::from_stored(sub, time(1), "cli:test".into(), "疑似 '欺诈'\n".into());
        note.is_block_reason = is_block_reason;
        (notes.add_note(&note, &audit(user, 1)).await.unwrap(), note)
    };
    let of = async |user: &User, limit| notes.notes_of(&user.profile.sub, limit).await.unwrap();
    let [first, _, second] =
        [add(&ann, true).await, add(&bob, false).await, add(&ann, false).await];
    assert_eq!(of(&ann, 9).await, [second.clone(), first.clone()]);
    assert_eq!(of(&ann, 1).await.len(), 1);

    for (user, is_removed) in [(&bob, false), (&ann, true), (&ann, false)] {
        assert_eq!(notes.remove_note(second.0, &audit(user, 2)).await, Ok(is_removed));
    }
    assert_ne!(add(&bob, false).await.0, second.0);
    writer.delete(&bob, &audit(&bob, 3)).await.unwrap();
    assert_eq!([of(&ann, 9).await, of(&bob, 9).await], [vec![first], Vec::new()]);
}
