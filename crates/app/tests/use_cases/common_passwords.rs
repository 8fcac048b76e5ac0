use std::sync::Arc;

use userme_app::{
    EditRequest, EditUsers,
    account::{FailureLimits, PasswordCheck, Passwords},
};
use userme_domain::{Password, PasswordHash};
use userme_ports::{
    MockCounters, MockPasswordHasher, MockUserWriter,
    contract::samples::{bare_user, sub},
};

use crate::{clock, directory_of, operator};

#[tokio::test]
async fn a_common_password_is_refused_only_when_asked_and_before_it_is_hashed() {
    for (refuses_common, text, is_set) in
        [(false, "iloveyou", true), (true, "iloveyou", false), (true, "a lighthouse", true)]
    {
        let mut hasher = MockPasswordHasher::new();
        let hash = PasswordHash::from_stored("hash".into());
        hasher.expect_hash().times(usize::from(is_set)).return_const(Ok(hash));
        let mut writer = MockUserWriter::new();
        writer.expect_update().times(usize::from(is_set)).return_const(Ok(()));
        let counters = Arc::new(MockCounters::new());
        let check =
            PasswordCheck::new(Arc::new(hasher), counters, clock(), FailureLimits::default());
        let edit = EditUsers::new(directory_of(Some(bare_user("ann"))), Arc::new(writer), clock());
        let outcome = Passwords::new(check.refusing_common(refuses_common), edit)
            .set(
                &EditRequest::new(operator(), sub("ann")),
                &Password::offered(text.into()).unwrap(),
            )
            .await;
        assert_eq!(outcome.is_ok(), is_set, "{text}");
    }
}
