use userme_app::{AuthError, registration::ResetPassword, verification::VerificationInput};

use crate::{
    fakes::hash_of,
    rig::{PASSWORD, Rig, address, by_operator, origin, password, refused, user},
};

const NEW: &str = "a new password";

async fn reset(rig: &Rig, proof: &VerificationInput) -> Result<(), AuthError> {
    ResetPassword::new(&rig.codes()).run(proof, &password(NEW), &origin()).await
}

#[tokio::test]
async fn a_reset_works_once_and_leaves_no_one_signed_in() {
    let rig = Rig::with_ann();
    rig.sign_in("ann", "stolen").await;
    let proof = rig.prove("ann@example", None).await;
    reset(&rig, &proof).await.unwrap();
    let ann = rig.stored("ann");
    assert_eq!((ann.password_hash, ann.sessions), (Some(hash_of(NEW)), vec![]));
    refused(reset(&rig, &proof).await, "verification_token");
}

#[tokio::test]
async fn a_token_resets_no_account_but_that_of_its_address() {
    let rig = Rig::new([user("ann"), user("bob")]);
    let before = rig.users();
    let mut bobs = rig.prove("bob@example", None).await;
    bobs.address = Some(address("ann@example"));
    refused(reset(&rig, &bobs).await, "verification_token");
    refused(reset(&rig, &rig.prove("cy@example", None).await).await, "no user has this email");
    assert_eq!(rig.users(), before);
}

#[tokio::test]
async fn a_token_ends_with_its_time_a_sign_out_or_a_block() {
    let rig = Rig::with_ann();
    let proof = rig.prove("ann@example", None).await;
    rig.wait(600);
    refused(reset(&rig, &proof).await, "verification_token");

    let proof = rig.prove("ann@example", None).await;
    rig.edit.sign_out(&by_operator("ann")).await.unwrap();
    refused(reset(&rig, &proof).await, "verification_token");

    let proof = rig.prove("ann@example", None).await;
    rig.block("ann").await;
    refused(reset(&rig, &proof).await, "user is BLOCKED");
    assert_eq!(rig.stored("ann").password_hash, Some(hash_of(PASSWORD)));
}
