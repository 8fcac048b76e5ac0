//! An import's changes that others cannot see yet.

use diesel::QueryResult;
use userme_domain::{Sub, UniqueKey, User};
use userme_ports::UserChange;

use super::late_emails::LateEmails;
use crate::sql::engine::errors::Fault;

/// From this many new users on, shortcuts pay.
pub(super) const LARGE_IMPORT: usize = 5000;

/// The keys of a look-up, by where they may be found.
pub(super) struct Wanted<K> {
    pub(super) stored: Vec<K>,
    pub(super) written: Vec<K>,
}

/// [`userme_ports::ImportTransaction`], for a thread that may block.
pub(super) trait Pending: Send {
    fn find(&mut self, subs: Wanted<Sub>) -> QueryResult<Vec<User>>;

    fn holders(&mut self, keys: Wanted<UniqueKey>) -> QueryResult<Vec<(UniqueKey, Sub)>>;

    fn write(&mut self, changes: Vec<UserChange>) -> Result<(), Fault>;

    fn commit(self: Box<Self>, late: &LateEmails) -> Result<(), Fault>;
}
