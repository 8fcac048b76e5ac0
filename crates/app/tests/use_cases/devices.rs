use userme_app::session::Devices;
use userme_ports::contract::samples::{sub, time};

use crate::rig::{Rig, by_operator, caller_of, refused};

fn devices(rig: &Rig) -> Devices {
    Devices::new(rig.fakes.sessions(), rig.edit.clone())
}

#[tokio::test]
async fn an_expired_session_is_not_listed() {
    let rig = Rig::with_ann();
    rig.sign_in("ann", "old").await;
    rig.wait(1);
    rig.sign_in("ann", "new").await;
    rig.wait(30 * 86_400 - 1);
    let listed = devices(&rig).list(&sub("ann")).await.unwrap();
    assert_eq!(listed.iter().map(|device| &device.session.device_id).collect::<Vec<_>>(), ["new"]);
}

#[tokio::test]
async fn ending_a_device_or_signing_out_leaves_the_others() {
    let rig = Rig::with_ann();
    let laptop = rig.sign_in("ann", "laptop").await;
    for device in ["phone", "tablet"] {
        rig.sign_in("ann", device).await;
    }
    refused(devices(&rig).end(&by_operator("ann"), "watch").await, "no session on the device");
    devices(&rig).end(&by_operator("ann"), "phone").await.unwrap();
    devices(&rig).sign_out(&laptop).await.unwrap();
    assert_eq!(rig.devices("ann"), ["tablet"]);
}

#[tokio::test]
async fn a_token_without_a_session_signs_out_the_older_tokens_and_no_session() {
    let rig = Rig::with_ann();
    let sessionless = caller_of(rig.stored("ann"));
    let laptop = rig.sign_in("ann", "laptop").await;
    devices(&rig).sign_out(&sessionless).await.unwrap();
    let ann = rig.stored("ann");
    assert_eq!(ann.signed_out_at, Some(time(-60)));
    assert!(sessionless.token.check_not_ended(&ann).is_err());
    assert_eq!(laptop.token.check_not_ended(&ann), Ok(()));
}
