//! Decides, a batch at a time, whom each row is about and what it changes.

use userme_domain::{
    Action, Actor, AuditEntry, Edit, ImportRow, Imported, Invalid, Location, Region, RowContent,
    Status, Sub, Timestamp, UniqueKey, User, Username, excerpt,
};
use userme_ports::{FormerHolders, ImportTransaction, StoreError, UserChange};

use super::{
    matching::{Holders, Known, Match},
    preview::Preview,
    report::{ImportOptions, ImportReport},
    seen::SeenUsers,
    twins::Spellings,
    unmatched,
};

/// What is still needed of a row once it has been applied.
struct Said {
    is_dated: bool,
    lets_in: bool,
    has_source: bool,
}

impl From<&ImportRow> for Said {
    fn from(row: &ImportRow) -> Self {
        Self {
            is_dated: !row.deleted && row.patch.updated_at != Edit::Keep,
            lets_in: !row.deleted
                && row.patch.status.is_some_and(|status| status != Status::Blocked),
            has_source: row.source.is_some(),
        }
    }
}

pub(super) struct Planner<'a> {
    actor: &'a Actor,
    former_holders: Option<&'a dyn FormerHolders>,
    region: Region,
    now: Timestamp,
    seen: SeenUsers,
    spellings: Spellings,
    options: ImportOptions,
    preview: Preview,
    report: ImportReport,
}

impl<'a> Planner<'a> {
    pub(super) fn new(
        actor: &'a Actor,
        former_holders: Option<&'a dyn FormerHolders>,
        region: Region,
        now: Timestamp,
        options: ImportOptions,
    ) -> Self {
        Self {
            actor,
            former_holders,
            region,
            now,
            seen: SeenUsers::default(),
            spellings: Spellings::default(),
            options,
            preview: Preview::default(),
            report: ImportReport::default(),
        }
    }

    pub(super) fn finish(self) -> ImportReport {
        ImportReport { preview: self.preview.finish(), ..self.report }
    }

    pub(super) async fn plan(
        &mut self,
        transaction: &mut dyn ImportTransaction,
        batch: Vec<(Location, RowContent)>,
        reject: &mut impl FnMut(Location, &Invalid),
    ) -> Result<Vec<UserChange>, StoreError> {
        let rows: Vec<&ImportRow> = batch
            .iter()
            .filter_map(|(_, content)| match content {
                RowContent::User(row) => Some(&**row),
                RowContent::Skipped(_) | RowContent::Invalid(_) => None,
            })
            .collect();
        let lookalikes: Vec<_> = rows.iter().filter_map(|row| self.lookalike(row)).collect();
        let mut known =
            Known::load(&rows, lookalikes.into_iter(), transaction, self.former_holders).await?;
        let mut changes = Vec::with_capacity(batch.len());
        for (location, content) in batch {
            let faults = match content {
                RowContent::User(row) if self.must_skip(&row, &known) => {
                    self.report.unmatched += 1;
                    self.report.summary.skipped += 1;
                    reject(location, &unmatched::describe(&row, &known.holders));
                    continue;
                }
                RowContent::User(row) => match self.plan_row(*row, location.line, &mut known) {
                    Ok(change) => {
                        if let Some(change) = change.as_ref().filter(|change| {
                            self.options.mode.dry_run
                                && change.before.as_ref().is_none_or(|before| {
                                    !is_same_but_for_bookkeeping(before, &change.after)
                                })
                        }) {
                            self.preview.add(location, change.before.as_ref(), &change.after);
                        }
                        changes.extend(change);
                        continue;
                    }
                    Err(fault) => vec![fault],
                },
                RowContent::Skipped(_) => {
                    self.report.summary.skipped += 1;
                    continue;
                }
                RowContent::Invalid(faults) => faults,
            };
            self.report.summary.invalid += 1;
            faults.iter().for_each(|fault| reject(location, fault));
        }
        Ok(changes)
    }

    /// Whether the row matches no user, in an import that may only update.
    fn must_skip(&self, row: &ImportRow, known: &Known) -> bool {
        self.options.update_only
            && self
                .identify(row, known)
                .is_ok_and(|sub| sub.is_some_and(|sub| !known.users.contains_key(&sub)))
    }

    fn plan_row(
        &mut self,
        mut row: ImportRow,
        line: u64,
        known: &mut Known,
    ) -> Result<Option<UserChange>, Invalid> {
        let Some(sub) = self.identify(&row, known)? else {
            self.report.summary.skipped += 1;
            self.report.deleted_here += 1;
            return Ok(None);
        };
        let before = known.users.get(&sub).cloned();
        if row.deleted && before.is_none() {
            self.report.summary.skipped += 1;
            return Ok(None);
        }
        let restore_deleted = self.options.restore_deleted;
        if before.as_ref().is_some_and(|user| known.came_back(&row, user, restore_deleted)) {
            row.keep_only_block();
        }
        before.as_ref().map_or(Ok(()), |user| check_same_person(&row, user))?;
        let lookalike = self.lookalike(&row);
        let goes_without = self.options.skip_taken && drop_taken(&mut row, &sub, &known.holders);
        let said = Said::from(&row);
        let may_be_twin = before.is_none() && row.is_exported();
        row.trusts_addresses |= self.options.trust_addresses;
        let Imported { user: mut after, kept_local_change, .. } = match &before {
            Some(before) => row.update(before, self.now, self.region)?,
            None => row.create(sub.clone(), self.now, self.region)?,
        };
        if after.profile.username.as_ref()
            != before.as_ref().and_then(|user| user.profile.username.as_ref())
        {
            self.check_username(lookalike, &sub, &known.holders)?;
        }
        let keys = after.unique_keys();
        // Twins from before names were compared in NFC each keep theirs.
        let is_new =
            |key: &UniqueKey| before.as_ref().is_none_or(|user| !user.unique_keys().contains(key));
        let is_twin_in_file = |key| {
            let holder_line = known.holders.get(key).and_then(|holder| self.seen.line(holder));
            may_be_twin && holder_line.is_some() && self.spellings.is_twin(key, &after.profile)
        };
        let clash = |key| {
            self.clash(key, &sub, &known.holders).filter(|_| is_new(key) && !is_twin_in_file(key))
        };
        if let Some(clash) = keys.iter().find_map(clash) {
            self.report.taken += u64::from(["email", "phone_number"].contains(&&*clash.field));
            return Err(clash);
        }
        self.seen.add(&sub, line);
        for key in &keys {
            self.spellings.note(key, &after.profile, || {
                known.holders.get(key).is_some_and(|holder| *holder != sub)
            });
        }
        self.report.taken += u64::from(goes_without);
        self.report.kept_local_changes += u64::from(kept_local_change);
        self.count_blocks(&said, before.as_ref(), &after);
        let mut audit = AuditEntry::new(self.now, self.actor, Action::Import, &sub);
        match &before {
            Some(before) if *before == after => {
                self.report.summary.unchanged += 1;
                return Ok(None);
            }
            // Only what is remembered of the file is new, which later edits and imports need.
            Some(before) if is_same_but_for_bookkeeping(before, &after) => {
                self.report.summary.unchanged += 1;
                audit.fields = vec!["ownership".into()];
            }
            Some(before) => {
                self.report.summary.updated += 1;
                audit.fields = before.changed_fields(&after);
                // An entry without fields stands for a new user.
                if audit.fields.is_empty() {
                    audit.fields.push("updated_at".into());
                }
                if !said.is_dated {
                    after.profile.updated_at = Some(self.now);
                }
                for key in before.unique_keys() {
                    known.holders.remove(&key);
                }
            }
            None => self.report.summary.created += 1,
        }
        known.holders.extend(keys.into_iter().map(|key| (key, sub.clone())));
        Ok(Some(UserChange { before, after, audit }))
    }

    fn count_blocks(&mut self, said: &Said, before: Option<&User>, after: &User) {
        let is_blocked = |user: &User| user.profile.status == Status::Blocked;
        match (before.map(is_blocked), is_blocked(after)) {
            (Some(false), true) => self.report.blocked += 1,
            (None, true) if said.has_source => self.report.blocked += 1,
            (Some(true), false) => self.report.unblocked += 1,
            (Some(true), true) if said.lets_in => self.report.kept_blocked += 1,
            _ => {}
        }
    }

    /// Within one file such a name is let through, so that a directory that has the pair can move.
    fn check_username(
        &self,
        lookalike: Option<UniqueKey>,
        sub: &Sub,
        holders: &Holders,
    ) -> Result<(), Invalid> {
        match lookalike.and_then(|key| holders.get(&key)) {
            Some(holder) if holder != sub && self.seen.line(holder).is_none() => {
                let reason = format!("is the email or phone of user {}", excerpt(holder.as_str()));
                Err(Invalid::new("username", reason))
            }
            _ => Ok(()),
        }
    }

    fn lookalike(&self, row: &ImportRow) -> Option<UniqueKey> {
        // Most names have a letter and no `@`, and need not be tried as a phone.
        let may_be_one = |name: &&Username| {
            name.as_str().contains('@')
                || !name
                    .as_str()
                    .trim_start()
                    .trim_start_matches("tel:")
                    .starts_with(|c: char| c.is_ascii_alphabetic())
        };
        row.patch.username.value().filter(may_be_one)?.lookalike(self.region)
    }

    /// `None` if the row is about someone who was deleted here.
    fn identify(&self, row: &ImportRow, known: &Known) -> Result<Option<Sub>, Invalid> {
        let sub = match known.find(row, self.options.restore_deleted)? {
            Match::User(sub) => sub,
            Match::New => return Ok(Some(Sub::generate())),
            Match::Deleted => return Ok(None),
        };
        let holders = &known.holders;
        let Some(line) = self.seen.line(&sub) else { return Ok(Some(sub)) };
        let shared =
            row.names().filter(|_| row.sub.is_none()).find(|key| holders.get(key) == Some(&sub));
        Err(Invalid::new(
            shared.map_or("sub", |key| key.field()),
            format!("repeats the user on line {line}"),
        ))
    }

    fn clash(&self, key: &UniqueKey, sub: &Sub, holders: &Holders) -> Option<Invalid> {
        let holder = holders.get(key).filter(|holder| *holder != sub)?;
        let place =
            self.seen.line(holder).map(|line| format!(" on line {line}")).unwrap_or_default();
        let note =
            if matches!(key, UniqueKey::Email(_)) { " (letter case does not count)" } else { "" };
        let reason = format!(
            "\"{}\" is taken by user {}{place}{note}",
            excerpt(key.value()),
            excerpt(holder.as_str())
        );
        Some(Invalid::new(key.field(), reason))
    }
}

fn is_same_but_for_bookkeeping(before: &User, after: &User) -> bool {
    before.profile == after.profile
        && before.changed_fields(after).iter().all(|field| field == "ownership")
}

/// Every system has a user 1. Under such an id, a row that changes each of several names is someone
/// else, who must not get this user's password and groups.
fn check_same_person(row: &ImportRow, user: &User) -> Result<(), Invalid> {
    let is_counted = |sub: &Sub| sub.as_str().parse::<u32>().is_ok();
    if row.source.is_none() || row.deleted || !row.sub.as_ref().is_some_and(is_counted) {
        return Ok(());
    }
    let stored = user.unique_keys();
    let replaced = row.names().filter(|key| stored.iter().any(|own| own.field() == key.field()));
    if replaced.count() < 2 || row.names().any(|key| user.goes_by(&key)) {
        return Ok(());
    }
    Err(Invalid::new(
        "sub",
        "is the id of a user with none of these names; if it is a row number, --ignore its column",
    ))
}

/// Leaves out an email or phone that another user has, and says whether there was one.
fn drop_taken(row: &mut ImportRow, sub: &Sub, holders: &Holders) -> bool {
    // With neither, a second run could not find the user again.
    if row.sub.is_none() && row.patch.username == Edit::Keep {
        return false;
    }
    let is_taken = |key: &UniqueKey| holders.get(key).is_some_and(|holder| holder != sub);
    let mut dropped = false;
    for key in row.names().filter(is_taken).collect::<Vec<_>>() {
        match key {
            UniqueKey::Email(_) => {
                row.patch.email = Edit::Keep;
                row.patch.email_verified = None;
            }
            UniqueKey::Phone(_) => {
                row.patch.phone_number = Edit::Keep;
                row.phone_verified = None;
            }
            _ => continue,
        }
        dropped = true;
    }
    dropped
}
