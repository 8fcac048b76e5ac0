use std::slice;

use super::samples::bare_user;
use crate::WebAuthn;

/// `create` and `get` answer a ceremony's options as one browser with one authenticator would.
pub fn webauthn(
    party: &dyn WebAuthn,
    create: impl Fn(&str) -> String,
    get: impl Fn(&str) -> String,
) {
    let handle = bare_user("ann").passkey_handle();
    let [registration, other] =
        [(); 2].map(|()| party.begin_registration(&handle, "ann", &[]).unwrap());
    let response = create(&registration.options);
    assert!(party.finish_registration(&other.state, &response).is_err(), "another challenge");
    let passkey = party.finish_registration(&registration.state, &response).unwrap();
    assert_eq!(passkey.relying_party, party.relying_party());
    let own = slice::from_ref(&passkey);
    let again = party.begin_registration(&handle, "ann", own).unwrap();
    assert!(again.options.contains(&passkey.credential_id), "the device is excluded");

    let [named, nameless] = [own, &[]].map(|allowed| party.begin_authentication(allowed).unwrap());
    assert!(named.options.contains(&passkey.credential_id));
    let response = get(&nameless.options);
    assert_eq!(party.user_handle(&response), Some(handle));
    assert!(party.finish_authentication(&named.state, &response, own).is_err());
    assert!(party.finish_authentication(&nameless.state, &response, &[]).is_err());
    let used = party.finish_authentication(&nameless.state, &response, own).unwrap();
    assert_eq!(used.credential_id, passkey.credential_id);
    assert!(party.finish_authentication(&named.state, &get(&named.options), &[used]).is_ok());

    assert_eq!(party.user_handle("{"), None);
    assert!(party.finish_authentication(&named.state, "{}", own).is_err());
}
