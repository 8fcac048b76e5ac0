use std::sync::Arc;

use userme_app::{
    AuthError,
    authn::{Outcome, Target, TicketSignIn},
};
use userme_ports::{MockTicketReader, Ticket, contract::samples::time};

use crate::rig::{Rig, by_operator, caller_of, context, refused, signed_in};

/// It reads `uid/serial` as a ticket from `time(0)`.
fn tickets(rig: &Rig) -> TicketSignIn {
    let mut reader = MockTicketReader::new();
    reader.expect_read().returning(|text| {
        Ok(Ticket {
            uid: text.split('/').next().unwrap().into(),
            issued_at: time(0),
            expires_at: time(600),
            fingerprint: text.into(),
        })
    });
    TicketSignIn::new(rig.dependencies.clone(), Arc::new(reader))
}

async fn sign_in(rig: &Rig, ticket: &str) -> Result<Outcome, AuthError> {
    tickets(rig).authenticate(ticket, Target::Tokens, &context()).await
}

#[tokio::test]
async fn a_uid_has_one_user_whom_an_old_ticket_does_not_bring_back() {
    let rig = Rig::new([]);
    let first = signed_in(sign_in(&rig, "7/a").await).profile.sub;
    assert_eq!(signed_in(sign_in(&rig, "7/b").await).profile.sub, first);
    rig.edit.delete(&by_operator(first.as_str())).await.unwrap();
    refused(sign_in(&rig, "7/c").await, "before its user was deleted");
    assert_eq!(rig.users(), []);
}

#[tokio::test]
async fn only_the_callers_own_ticket_gives_sudo() {
    let rig = Rig::new([]);
    let caller = caller_of(signed_in(sign_in(&rig, "7/a").await));
    refused(tickets(&rig).sudo(&caller, "8/a").await, "names another user");
    let sudo_token = tickets(&rig).sudo(&caller, "7/b").await.unwrap();
    rig.passwords.delete_account(&caller, &sudo_token).await.unwrap();
    assert_eq!(rig.users(), []);
}
