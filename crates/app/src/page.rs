use userme_domain::Invalid;

pub const MAX_PAGE_SIZE: usize = 1000;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Page<T> {
    pub items: Vec<T>,
    /// Gives the next page; `None` on the last.
    pub next_cursor: Option<String>,
}

impl<T> Page<T> {
    /// `items` was fetched with room for one more than `limit`, to learn whether more follow.
    pub(crate) fn cut(mut items: Vec<T>, limit: usize, cursor: impl FnOnce(&T) -> String) -> Self {
        let more = items.len() > limit;
        items.truncate(limit);
        let next_cursor = items.last().filter(|_| more).map(cursor);
        Self { items, next_cursor }
    }
}

pub(crate) fn check_limit(limit: usize) -> Result<(), Invalid> {
    if (1..=MAX_PAGE_SIZE).contains(&limit) {
        return Ok(());
    }
    Err(Invalid::new("limit", format!("must be from 1 to {MAX_PAGE_SIZE}")))
}

pub(crate) fn bad_cursor() -> Invalid {
    Invalid::new("cursor", "is not one that this list gave out")
}
