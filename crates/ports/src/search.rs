use async_trait::async_trait;
use userme_domain::{Status, User};

use crate::StoreError;

/// Conditions that must all hold. The default matches everyone.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Search {
    /// A whole id, or the start of a username or email in any letter case. Empty matches everyone.
    ///
    /// A store should also match any part of a name, and after `@` the start of an email's domain.
    pub text: String,
    /// A phone that starts with one of these counts as matching `text`.
    pub phone_starts: Vec<String>,
    /// Matches exactly.
    pub status: Option<Status>,
    /// The id of a group that the user is in.
    pub group: Option<String>,
    /// Leaves out those who are not.
    pub only_administrators: bool,
    /// Leaves out those who do not have the support role.
    pub only_support: bool,
    /// Four digits or more. A phone that ends in them counts as matching `text`.
    pub phone_ending: Option<String>,
    /// Users who lack the value come last, and those who share it are ordered by id.
    pub order: SearchOrder,
    /// From the greatest value to the least.
    pub descending: bool,
}

/// What the matches of a search are ordered by.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum SearchOrder {
    /// The bytes of `sub`.
    #[default]
    Id,
    /// The bytes of `name`, with ASCII in lower case.
    Name,
    /// `created_at`.
    Created,
    /// `last_login`.
    LastSignIn,
}

/// How many users match a search.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Total {
    /// All of them were counted.
    Exactly(u64),
    /// The count stopped here, to stay quick.
    MoreThan(u64),
}

/// A user, and the mark to go on after them.
pub type SearchMatch = (User, String);

/// Finds users as a person looks for them. Each call must stay quick with a million users.
#[cfg_attr(feature = "mock", mockall::automock)]
#[async_trait]
pub trait UserSearch: Send + Sync {
    /// Up to `limit` matches, each once and with the mark to go on `after` it. A mark that makes no sense starts over.
    async fn search(
        &self,
        search: &Search,
        after: Option<String>,
        limit: usize,
    ) -> Result<Vec<(User, String)>, StoreError>;

    /// As [`Self::search`], with the number of all matches if the store can tell it.
    async fn search_and_count(
        &self,
        search: &Search,
        after: Option<String>,
        limit: usize,
    ) -> Result<(Vec<SearchMatch>, Option<Total>), StoreError> {
        Ok((self.search(search, after, limit).await?, None))
    }

    /// How many users have each status. One that no one has may be left out.
    async fn census(&self) -> Result<Vec<(Status, u64)>, StoreError>;
}
