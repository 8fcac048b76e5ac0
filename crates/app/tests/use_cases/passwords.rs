use userme_app::account::{AccountError, SUDO_LIFETIME};

use crate::{
    fakes::hash_of,
    rig::{PASSWORD, Rig, by_operator, origin, password, refused},
};

const NEW: &str = "a new password";

#[tokio::test]
async fn an_operators_password_signs_the_user_out_everywhere() {
    let rig = Rig::with_ann();
    rig.sign_in("ann", "laptop").await;
    rig.passwords.set(&by_operator("ann"), &password(NEW)).await.unwrap();
    let ann = rig.stored("ann");
    assert_eq!((ann.password_hash, ann.sessions), (Some(hash_of(NEW)), vec![]));
}

#[tokio::test]
async fn a_users_own_change_needs_the_old_password_and_ends_the_other_sessions() {
    let rig = Rig::with_ann();
    rig.sign_in("ann", "phone").await;
    let ann = rig.sign_in("ann", "laptop").await;
    let wrong = rig.passwords.sudo(&ann, &password("wrong"), &origin()).await;
    assert_eq!(wrong, Err(AccountError::WrongPassword));
    let sudo_token = rig.passwords.sudo(&ann, &password(PASSWORD), &origin()).await.unwrap();
    rig.passwords.change(&ann, &sudo_token, &password(NEW)).await.unwrap();
    assert_eq!(rig.stored("ann").password_hash, Some(hash_of(NEW)));
    assert_eq!(rig.devices("ann"), ["laptop"]);
}

#[tokio::test]
async fn a_sudo_token_is_for_one_session_and_a_short_time() {
    let rig = Rig::with_ann();
    let other = rig.sign_in("ann", "phone").await;
    let ann = rig.sign_in("ann", "laptop").await;
    let sudo = async || rig.passwords.sudo(&ann, &password(PASSWORD), &origin()).await.unwrap();
    let token = sudo().await;
    refused(rig.passwords.change(&other, &token, &password(NEW)).await, "sudo_token");
    rig.wait(SUDO_LIFETIME.num_seconds());
    refused(rig.passwords.delete_account(&ann, &token).await, "sudo_token");
    rig.passwords.delete_account(&ann, &sudo().await).await.unwrap();
    assert_eq!(rig.users(), []);
}
