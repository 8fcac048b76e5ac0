//! The use cases, on mockall fakes.

#![allow(clippy::unwrap_used, clippy::panic, reason = "these are tests")]

mod account;
mod anonymous;
mod apps;
mod authenticator;
mod browser_oauth;
mod browser_sessions;
mod cached_profile;
mod code_sign_in;
mod common_passwords;
mod console_access;
mod contacts;
mod devices;
mod edit_users;
mod explain_token;
mod factors;
mod fakes;
mod find_users;
mod history;
mod import_preview;
mod import_sources;
mod import_users;
mod last_seen;
mod link_identity;
mod login_check;
mod oauth_flow;
mod oauth_sign_in;
mod operations;
mod own_profile;
mod passwords;
mod reset_password;
mod rig;
mod search_users;
mod sign_up;
mod support;
mod tickets;
mod verify_code;
mod webhook;
mod webhook_retries;

use std::sync::Arc;

use userme_app::{Clients, FindUsers};
use userme_domain::{Actor, User};
use userme_ports::{MockClock, MockUserDirectory, MockUserRepository, contract::samples::time};

/// Always `time(0)`.
fn clock() -> Arc<MockClock> {
    let mut clock = MockClock::new();
    clock.expect_now().return_const(time(0));
    Arc::new(clock)
}

fn clients() -> Clients {
    Clients::new("env".into(), vec!["web".into(), "ios".into()])
}

fn operator() -> Actor {
    Actor::Command("test".into())
}

/// Gives these answers in turn, and the last one from then on.
fn finds(answers: Vec<Option<User>>) -> MockUserRepository {
    let mut users = MockUserRepository::new();
    let last = answers.last().cloned().flatten();
    let mut answers = answers.into_iter();
    users
        .expect_find()
        .returning(move |_| Ok(answers.next().unwrap_or(last.clone()).map(Arc::new)));
    users
}

/// Finds this user under any name.
fn directory_of(user: Option<User>) -> FindUsers {
    let mut directory = MockUserDirectory::new();
    directory.expect_list().return_const(Ok(Vec::from_iter(user.clone())));
    FindUsers::new(Arc::new(finds(vec![user])), Arc::new(directory), Default::default())
}
