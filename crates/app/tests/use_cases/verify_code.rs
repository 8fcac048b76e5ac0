use userme_app::AuthError;

use crate::rig::{Rig, origin, refused};

/// No code starts with a zero.
const WRONG: &str = "000000";

async fn verify(rig: &Rig, id: &str, code: &str) -> Result<String, AuthError> {
    rig.codes().verifications().verify_from(id, code, &origin()).await
}

#[tokio::test]
async fn a_code_works_once_also_when_typed_in_groups() {
    let rig = Rig::with_ann();
    let (id, code) = rig.send_code("ann@example", None).await;
    verify(&rig, &id, &format!(" {} {}", &code[..3], &code[3..])).await.unwrap();
    refused(verify(&rig, &id, &code).await, "verification_code");
}

#[tokio::test]
async fn a_code_allows_five_tries() {
    let rig = Rig::with_ann();
    for (wrong_tries, works) in [(4, true), (5, false)] {
        let (id, code) = rig.send_code("ann@example", None).await;
        for _ in 0..wrong_tries {
            refused(verify(&rig, &id, WRONG).await, "verification_code");
        }
        assert_eq!(verify(&rig, &id, &code).await.is_ok(), works);
    }
}

#[tokio::test]
async fn a_code_ends_with_the_next_one_or_after_ten_minutes() {
    let rig = Rig::with_ann();
    let (old_id, old_code) = rig.send_code("ann@example", None).await;
    let (id, code) = rig.send_code("ann@example", None).await;
    refused(verify(&rig, &old_id, &old_code).await, "verification_code");
    rig.wait(600);
    refused(verify(&rig, &id, &code).await, "verification_code");
}

#[tokio::test]
async fn new_codes_do_not_give_guesses_without_end() {
    let rig = Rig::with_ann();
    for _ in 0..30 {
        let (id, _) = rig.send_code("ann@example", None).await;
        refused(verify(&rig, &id, WRONG).await, "verification_code");
    }
    let (id, code) = rig.send_code("ann@example", None).await;
    refused(verify(&rig, &id, &code).await, "too many wrong codes");
}
