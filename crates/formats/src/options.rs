use chrono::{FixedOffset, Offset, Utc};
use userme_domain::{Region, Timestamp};

use crate::{
    fields::settings::{DateOrder, Settings},
    files::container::Container,
    mapping::Mapping,
    sources::Source,
};
use userme_hashes::FirebaseScrypt;

/// What is left as `None` is recognised from the content.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct ReadOptions {
    /// A ban that ended before this time is over.
    pub now: Timestamp,
    pub container: Option<Container>,
    pub source: Option<Source>,
    /// A label such as `gbk` or `shift_jis`.
    pub encoding: Option<String>,
    pub sheet: Option<String>,
    pub region: Region,
    pub date_order: Option<DateOrder>,
    /// For times that name no zone.
    pub utc_offset: FixedOffset,
    /// Links each user to this provider, with their id as the `provider_user_id`, and not to their source.
    pub link_provider: Option<String>,
    /// Takes a user whose password hash cannot be checked, without it.
    pub skip_bad_hashes: bool,
    pub mappings: Vec<Mapping>,
    /// Without them, Firebase's hashes cannot be checked.
    pub firebase: Option<FirebaseScrypt>,
    /// Gives a user who was deleted at the source as a row marked `deleted`, and not as a skipped one.
    pub deleted_rows: bool,
    /// Gives alerts only in [`crate::Reading`], and not among the warnings too.
    pub alerts_apart: bool,
    /// Reads the secrets of authenticator apps. Otherwise a warning counts the users who lose one.
    pub second_factors: bool,
}

impl ReadOptions {
    pub fn new(now: Timestamp) -> Self {
        Self {
            now,
            container: None,
            source: None,
            encoding: None,
            sheet: None,
            region: Region::default(),
            date_order: None,
            utc_offset: Utc.fix(),
            link_provider: None,
            skip_bad_hashes: false,
            mappings: Vec::new(),
            firebase: None,
            deleted_rows: false,
            alerts_apart: false,
            second_factors: false,
        }
    }

    pub(crate) fn settings(&self) -> Settings {
        Settings {
            now: self.now,
            region: self.region,
            date_order: self.date_order,
            utc_offset: self.utc_offset,
            skip_bad_hashes: self.skip_bad_hashes,
            second_factors: self.second_factors,
            firebase: self.firebase.clone(),
        }
    }
}
