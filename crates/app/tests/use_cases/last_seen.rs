use std::sync::{Arc, Mutex};

use userme_app::session::LastSeen;
use userme_ports::{
    MockSessionStore,
    contract::samples::{bare_user, time},
};

use crate::{
    clock, finds,
    login_check::{check, token},
};

#[tokio::test]
async fn a_session_that_passes_is_written_once_and_off_the_request_path() {
    let touched = Arc::new(Mutex::new(Vec::new()));
    let mut sessions = MockSessionStore::new();
    let written = touched.clone();
    sessions.expect_touch().returning(move |ids, now| {
        written.lock().unwrap().push((ids, now));
        Ok(())
    });
    let last_seen = Arc::new(LastSeen::new(Arc::new(sessions), clock()));
    let mut ann = bare_user("ann");
    let live = ann.start_session("web", None, 1, time(-9)).id;

    for session in [live.as_str(), "ended", live.as_str()] {
        let token = token(|token| token.session = Some(session.to_owned()));
        let check = check(token, finds(vec![Some(ann.clone())])).noting(last_seen.clone());
        assert_eq!(check.run("t", None).await.is_ok(), session == live);
    }
    assert!(touched.lock().unwrap().is_empty());
    for _ in 0..2 {
        last_seen.flush().await.unwrap();
    }
    assert_eq!(*touched.lock().unwrap(), [(vec![live], time(0))]);
}
