use async_trait::async_trait;
use userme_domain::{Email, Phone, Status, Sub, User, UserType};

use crate::StoreError;

/// Conditions that must all hold. The default matches everyone.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct UserFilter {
    pub status: Option<Status>,
    pub group: Option<String>,
    pub user_type: Option<UserType>,
    /// Matches `main_dep` or `meta.department`.
    pub department: Option<String>,
    pub username: Option<String>,
    /// Matches in any letter case.
    pub email: Option<Email>,
    pub phone_number: Option<Phone>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum UserOrder {
    /// By the bytes of `sub`.
    #[default]
    Sub,
    /// By `sort`, users without one last, then by `sub`.
    Sort,
}

/// The last user of the page before.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct UserPosition {
    pub sub: Sub,
    pub sort: Option<i32>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct UserQuery {
    pub filter: UserFilter,
    pub order: UserOrder,
    pub after: Option<UserPosition>,
    pub limit: usize,
}

#[cfg_attr(feature = "mock", mockall::automock)]
#[async_trait]
pub trait UserDirectory: Send + Sync {
    /// Up to `limit` matching users. A late page must cost no more than the first.
    async fn list(&self, query: &UserQuery) -> Result<Vec<User>, StoreError>;
}
