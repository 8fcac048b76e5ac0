//! Whom a row is about.

use std::collections::{HashMap, HashSet};

use userme_domain::{ImportRow, Invalid, Provider, Sub, UniqueKey, User, UserKey};
use userme_ports::{FormerHolders, ImportTransaction, StoreError};

pub(super) type Holders = HashMap<UniqueKey, Sub>;

pub(super) enum Match {
    /// A user who is here, or a new one under the row's id.
    User(Sub),
    /// A new user, who needs an id.
    New,
    /// Someone who was deleted here.
    Deleted,
}

/// What the store holds that matters to one batch, kept current as its rows are planned.
pub(super) struct Known {
    pub(super) users: HashMap<Sub, User>,
    pub(super) holders: Holders,
    /// `None` stands for a deleted user.
    former_holders: HashMap<UniqueKey, Vec<Option<Sub>>>,
    deleted: HashSet<UserKey>,
}

impl Known {
    /// `more_keys` are looked up besides the rows' own names and identities.
    pub(super) async fn load(
        rows: &[&ImportRow],
        more_keys: impl Iterator<Item = UniqueKey>,
        transaction: &mut dyn ImportTransaction,
        former: Option<&dyn FormerHolders>,
    ) -> Result<Self, StoreError> {
        let keys = rows.iter().flat_map(|row| row.names().chain(row.identities())).chain(more_keys);
        let mut holders: Holders = transaction.holders(keys.collect()).await?.into_iter().collect();
        let mut former_holders: HashMap<_, Vec<_>> = HashMap::new();
        let mut deleted = HashSet::new();
        let guarded: Vec<_> = rows.iter().filter(|row| !row.applies_as_given()).collect();
        if let Some(former) = former.filter(|_| !guarded.is_empty()) {
            for (key, sub) in former
                .former_holders(guarded.iter().flat_map(|row| lookup_keys(row)).collect())
                .await?
            {
                former_holders.entry(key).or_default().push(sub);
            }
            deleted.extend(
                former.deleted_among(guarded.iter().flat_map(|row| ids(row)).collect()).await?,
            );
        }
        let holding =
            rows.iter().flat_map(|row| lookup_keys(row)).filter_map(|key| holders.get(&key));
        let subs = rows.iter().filter_map(|row| row.sub.as_ref()).chain(holding);
        let subs: HashSet<&Sub> = subs.chain(former_holders.values().flatten().flatten()).collect();
        let users = transaction.find(subs.into_iter().cloned().collect()).await?;
        let users = users.into_iter().map(|user| (user.profile.sub.clone(), user)).collect();
        // Room for a name, an email, a phone and a link of each row, so that the map need not grow.
        holders.reserve(rows.len() * 4);
        Ok(Self { users, holders, former_holders, deleted })
    }

    /// With `restore_deleted`, a deleted user counts as one who never was here.
    pub(super) fn find(&self, row: &ImportRow, restore_deleted: bool) -> Result<Match, Invalid> {
        let is_deleted = || !restore_deleted && !row.applies_as_given() && self.was_deleted(row);
        let is_skipped = |user: &User| self.came_back(row, user, restore_deleted) && !row.blocks();
        if let Some(sub) = &row.sub {
            let by_identity = || {
                let key = row.token_identity()?;
                self.holders
                    .get(&key)
                    .or_else(|| Some(&self.formerly_holding(&key).next()?.profile.sub))
            };
            return Ok(
                match Some(sub).filter(|sub| self.users.contains_key(sub)).or_else(by_identity) {
                    Some(found) if self.users.get(found).is_some_and(is_skipped) => Match::Deleted,
                    Some(found) => Match::User(found.clone()),
                    None if is_deleted() => Match::Deleted,
                    None => Match::User(sub.clone()),
                },
            );
        }
        let by_identity = row.token_identity().and_then(|key| self.holders.get(&key));
        // Whoever gave a name up comes before whoever has taken it since.
        let by_name = |name: UniqueKey| {
            let imported_as =
                self.formerly_holding(&name).find(|user| row.has_former_name_of(user, &name));
            imported_as.map(|user| &user.profile.sub).or(self.holders.get(&name))
        };
        let candidate = by_identity.or_else(|| row.names().find_map(by_name));
        let user = candidate.and_then(|sub| self.users.get(sub));
        Ok(match (candidate, user) {
            (_, Some(user)) if is_skipped(user) => Match::Deleted,
            (Some(sub), Some(user)) if by_identity.is_some() || row.is_about(user) => {
                Match::User(sub.clone())
            }
            // An earlier row of the file made this one, and the caller refuses the repeat.
            (Some(sub), None) => Match::User(sub.clone()),
            _ if row.names().next().is_none() => {
                return Err(Invalid::new(
                    "sub",
                    "is missing, and so are username, email and phone_number",
                ));
            }
            _ if is_deleted() => Match::Deleted,
            // If a name is another user's, the caller reports the clash.
            _ => Match::New,
        })
    }

    /// Whether the user deleted the row's account and made a new one, which must not get the old one's password.
    pub(super) fn came_back(&self, row: &ImportRow, user: &User, restore_deleted: bool) -> bool {
        !restore_deleted
            && !row.applies_as_given()
            && user.is_self_registered()
            && !user.has_been_imported()
            && self.was_deleted(row)
    }

    fn formerly_holding(&self, key: &UniqueKey) -> impl Iterator<Item = &User> {
        self.former_holders
            .get(key)
            .into_iter()
            .flatten()
            .flatten()
            .filter_map(|sub| self.users.get(sub))
    }

    fn was_deleted(&self, row: &ImportRow) -> bool {
        if self.deleted.is_empty() && self.former_holders.is_empty() {
            return false;
        }
        // Without an id, the email tells one `bob` from the next.
        let email = row.names().find(|name| matches!(name, UniqueKey::Email(_)));
        let key = if row.sub.is_some() {
            row.token_identity()
        } else {
            email.or_else(|| row.names().next())
        };
        let is_gone =
            |holder: &Option<Sub>| holder.as_ref().is_none_or(|sub| !self.users.contains_key(sub));
        ids(row).any(|id| self.deleted.contains(&id))
            || key
                .and_then(|key| self.former_holders.get(&key))
                .is_some_and(|holders| holders.iter().any(is_gone))
    }
}

/// What finds a row's user besides its id: its identity at its source and, if it has no id, its names.
fn lookup_keys(row: &ImportRow) -> impl Iterator<Item = UniqueKey> {
    row.token_identity()
        .into_iter()
        .chain(row.sub.is_none().then(|| row.names()).into_iter().flatten())
}

fn ids(row: &ImportRow) -> impl Iterator<Item = UserKey> {
    row.sub
        .clone()
        .map(UserKey::Sub)
        .into_iter()
        .chain(row.token_identities.first().map(Provider::key))
}
