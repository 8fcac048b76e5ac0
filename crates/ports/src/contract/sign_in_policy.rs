use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

use userme_domain::Authentication;

use super::samples::{bare_user, full_user, time};
use crate::{Decision, SignInAttempt, SignInPolicy};

/// `policy` may decide as it likes, but must decide on every kind of sign-in, and the same way twice.
pub async fn sign_in_policy(policy: &dyn SignInPolicy) {
    let addresses: [IpAddr; 2] = [Ipv4Addr::new(192, 0, 2, 1).into(), Ipv6Addr::LOCALHOST.into()];
    for (user, address) in [bare_user("ann"), full_user(1)].into_iter().zip(addresses) {
        for (method, client) in [
            ("password", "web"),
            ("email", "web"),
            ("anonymous", "web"),
            ("a method that is added later", "web"),
            ("password", "console"),
            ("link", "console"),
        ] {
            let authentication = Authentication::new(method, time(0));
            let mut attempt =
                SignInAttempt::new(user.clone(), authentication, client.into(), address);
            let decision = policy.decide(&attempt).await.unwrap();
            assert_eq!(policy.decide(&attempt).await.unwrap(), decision, "{method}: asked again");
            assert_ne!(
                decision,
                Decision::Deny(String::new()),
                "{method}: a refusal gives its reason"
            );
            attempt.authentication.second_factor = Some("totp".into());
            let answered = policy.decide(&attempt).await.unwrap();
            assert_ne!(answered, Decision::Challenge, "{method}: there is no third step");
        }
    }
}
