//! What an import is asked to do, and what it did.

use super::preview::PreviewedUser;

#[derive(Debug, Clone, Copy, Default)]
pub struct ImportMode {
    /// Take the good rows even if there are bad ones.
    pub skip_invalid: bool,
    pub dry_run: bool,
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct ImportSummary {
    pub created: u64,
    pub updated: u64,
    pub unchanged: u64,
    /// Rows that are not users, such as anonymous visitors.
    pub skipped: u64,
    pub invalid: u64,
    /// Whether the changes were stored.
    pub committed: bool,
}

/// [`ImportMode`], and what else an import can be asked.
#[derive(Debug, Clone, Copy, Default)]
#[non_exhaustive]
pub struct ImportOptions {
    pub mode: ImportMode,
    /// Takes a user without their email or phone if another user has it.
    pub skip_taken: bool,
    /// Creates no one. A row that matches no user is skipped, and reported like a fault.
    pub update_only: bool,
    /// Takes every email and phone of the file for proved.
    pub trust_addresses: bool,
    /// Brings back the users who were deleted here, whom an import otherwise skips.
    pub restore_deleted: bool,
}

impl From<ImportMode> for ImportOptions {
    fn from(mode: ImportMode) -> Self {
        Self { mode, ..Self::default() }
    }
}

/// [`ImportSummary`], and what else an import did.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ImportReport {
    pub summary: ImportSummary,
    /// A new user counts if another system has blocked them, and not if they are restored from an export.
    pub blocked: u64,
    pub unblocked: u64,
    /// The file would let them in, but their block was made here or by another source.
    pub kept_blocked: u64,
    /// Users whose email or phone another user has: refused, or with `skip_taken` taken without it.
    pub taken: u64,
    /// With `update_only`, the rows that matched no user. They count as skipped, not as invalid.
    pub unmatched: u64,
    /// Rows about users who were deleted here. They count as skipped.
    pub deleted_here: u64,
    /// Users who keep something that was changed here, though the file still has its older value.
    pub kept_local_changes: u64,
    /// On a dry run, the first users of each effect, in the order of the rows.
    pub preview: Vec<PreviewedUser>,
}
