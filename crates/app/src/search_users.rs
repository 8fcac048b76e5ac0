use std::sync::Arc;

use base64::{Engine, prelude::BASE64_URL_SAFE_NO_PAD};
use userme_domain::{Invalid, Phone, Region, Status, User, as_typed};
use userme_ports::{Search, SearchOrder, StoreError, Total, UserSearch};

use crate::{
    Page, UserError,
    page::{bad_cursor, check_limit},
};

const MAX_CHARS: usize = 255;
/// Fewer digits are the end of too many phones.
const MIN_PHONE_ENDING: usize = 4;

/// Finds users by what a person remembers of them.
#[derive(Clone)]
pub struct SearchUsers {
    users: Arc<dyn UserSearch>,
    region: Region,
}

impl SearchUsers {
    pub fn new(users: Arc<dyn UserSearch>, region: Region) -> Self {
        Self { users, region }
    }

    /// `search.text` may also be the start of a phone, with or without its country code, or its end.
    pub async fn run(
        &self,
        mut search: Search,
        cursor: Option<&str>,
        limit: usize,
    ) -> Result<Page<User>, UserError> {
        let after = self.prepare(&mut search, cursor, limit)?;
        Ok(page_of(self.users.search(&search, after, limit + 1).await?, limit))
    }

    /// As [`Self::run`], with the number of all matches if the store can tell it.
    pub async fn run_and_count(
        &self,
        mut search: Search,
        cursor: Option<&str>,
        limit: usize,
    ) -> Result<(Page<User>, Option<Total>), UserError> {
        let after = self.prepare(&mut search, cursor, limit)?;
        let (found, total) = self.users.search_and_count(&search, after, limit + 1).await?;
        Ok((page_of(found, limit), total))
    }

    /// Checks and completes the search, and gives the store's mark that the cursor holds.
    fn prepare(
        &self,
        search: &mut Search,
        cursor: Option<&str>,
        limit: usize,
    ) -> Result<Option<String>, Invalid> {
        check_limit(limit)?;
        let is_unfit = |text: &String| text.contains('\0') || text.chars().count() > MAX_CHARS;
        if search.group.iter().chain([&search.text]).any(is_unfit) {
            let reason = format!("must be at most {MAX_CHARS} characters of text");
            return Err(Invalid::new("search", reason));
        }
        // A name may have full-width signs of its own, so only an address is read as it was meant.
        let meant = as_typed(&search.text);
        let digits = meant.replace([' ', '-', '(', ')', '.'], "");
        search.phone_starts = Phone::starts(&meant, self.region);
        search.phone_ending = Some(digits).filter(|digits| {
            digits.len() >= MIN_PHONE_ENDING && digits.bytes().all(|digit| digit.is_ascii_digit())
        });
        if meant.contains('@') {
            search.text = meant;
        }
        let read = |cursor| String::from_utf8(BASE64_URL_SAFE_NO_PAD.decode(cursor).ok()?).ok();
        cursor.map(|cursor| read(cursor).ok_or_else(bad_cursor)).transpose()
    }

    pub async fn census(&self) -> Result<Vec<(Status, u64)>, StoreError> {
        self.users.census().await
    }
}

fn page_of(found: Vec<(User, String)>, limit: usize) -> Page<User> {
    let Page { items, next_cursor } =
        Page::cut(found, limit, |(_, mark)| BASE64_URL_SAFE_NO_PAD.encode(mark));
    Page { items: items.into_iter().map(|(user, _)| user).collect(), next_cursor }
}

/// Reads the name of an order. A `-` before it means descending, which the second value says.
pub fn parse_search_order(text: &str) -> Result<(SearchOrder, bool), Invalid> {
    let order = match text.strip_prefix('-').unwrap_or(text) {
        "sub" => SearchOrder::Id,
        "name" => SearchOrder::Name,
        "created_at" => SearchOrder::Created,
        "last_login" => SearchOrder::LastSignIn,
        _ => {
            let reason = "must be sub, name, created_at or last_login, with - first to descend";
            return Err(Invalid::new("order", reason));
        }
    };
    Ok((order, text.starts_with('-')))
}
