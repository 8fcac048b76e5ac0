use std::path::PathBuf;

use anyhow::Result;
use chrono::FixedOffset;
use clap::{Args, ValueEnum, builder::PossibleValuesParser};
use userme_app::{ImportMode, ImportOptions};
use userme_domain::Region;
use userme_formats::{Container, DateOrder, FirebaseScrypt, Mapping, ReadOptions, Source};

use crate::service::Service;

#[derive(Args)]
pub(crate) struct ImportArguments {
    /// The file, or - for standard input
    pub(super) file: PathBuf,
    /// The kind of file or the system that wrote it, or both with a comma [default: from the content]
    #[arg(long, value_delimiter = ',', value_parser = formats())]
    format: Vec<String>,
    /// Read a column as a field, such as Kennung=username or Team=meta.team, or by its values, such as State=blocked:left,suspended. A number names a column by its place
    #[arg(long, value_name = "COLUMN=FIELD[:VALUES]", allow_hyphen_values = true)]
    map: Vec<Mapping>,
    /// Leave a column out
    #[arg(long, value_name = "COLUMN", allow_hyphen_values = true)]
    ignore: Vec<String>,
    /// Create no one, and name the rows that match no user
    #[arg(long)]
    update_only: bool,
    /// Take the good rows even if there are bad ones
    #[arg(long)]
    skip_invalid: bool,
    /// Take a user whose password hash cannot be checked, without a password
    #[arg(long)]
    skip_bad_hashes: bool,
    /// Take a user whose email or phone another user has, without it
    #[arg(long)]
    skip_taken: bool,
    /// Take the file's emails and phones for verified, whatever it says of them
    #[arg(long)]
    trust_addresses: bool,
    /// Bring back users who were deleted here, whom an import otherwise skips
    #[arg(long)]
    restore_deleted: bool,
    /// Write every fault to this file, as CSV
    #[arg(long, value_name = "FILE")]
    pub(super) report: Option<PathBuf>,
    /// Show how the file is read and whom it would affect, and write nothing
    #[arg(long)]
    dry_run: bool,
    /// Link each user to this provider, with their id as its user id [default: the source, if it issues tokens]
    #[arg(long, value_name = "PROVIDER")]
    link_provider: Option<String>,
    /// The country of phone numbers without a country code [default: the phone_region setting]
    #[arg(long, value_name = "CODE")]
    region: Option<Region>,
    /// How to read a date such as 04/05/2023
    #[arg(long)]
    date_order: Option<Order>,
    /// The zone of times that name none
    #[arg(long, default_value = "+00:00", allow_hyphen_values = true)]
    utc_offset: FixedOffset,
    /// Such as gbk, big5 or shift_jis [default: from the content]
    #[arg(long)]
    encoding: Option<String>,
    /// The sheet of a workbook [default: the first with a header]
    #[arg(long)]
    sheet: Option<String>,
    /// Print the summary as JSON
    #[arg(long)]
    pub(super) json: bool,
    #[command(flatten)]
    firebase: FirebaseArguments,
}

const CONTAINERS: [(&str, Container); 4] = [
    ("json", Container::Json),
    ("jsonl", Container::JsonLines),
    ("csv", Container::Csv),
    ("xlsx", Container::Xlsx),
];

fn formats() -> PossibleValuesParser {
    let sources = Source::ALL.iter().map(|source| source.name());
    CONTAINERS.iter().map(|(name, _)| *name).chain(sources).into()
}

#[derive(Args)]
#[command(next_help_heading = "Firebase's password hash parameters")]
struct FirebaseArguments {
    /// base64_signer_key
    #[arg(long, value_name = "BASE64", env = "FIREBASE_SIGNER_KEY", hide_env_values = true)]
    firebase_signer_key: Option<String>,
    /// base64_salt_separator
    #[arg(long, value_name = "BASE64")]
    firebase_salt_separator: Option<String>,
    /// rounds
    #[arg(long, value_name = "N", default_value_t = 8)]
    firebase_rounds: u8,
    /// mem_cost
    #[arg(long, value_name = "N", default_value_t = 14)]
    firebase_mem_cost: u8,
}

impl FirebaseArguments {
    fn parameters(&self) -> Result<Option<FirebaseScrypt>> {
        let (Some(key), Some(separator)) =
            (&self.firebase_signer_key, &self.firebase_salt_separator)
        else {
            return Ok(None);
        };
        Ok(Some(FirebaseScrypt::new(key, separator, self.firebase_rounds, self.firebase_mem_cost)?))
    }
}

#[derive(Clone, Copy, ValueEnum)]
enum Order {
    /// Day first
    Dmy,
    /// Month first
    Mdy,
}

impl ImportArguments {
    pub(super) fn import_options(&self) -> ImportOptions {
        let mode = ImportMode { skip_invalid: self.skip_invalid, dry_run: self.dry_run };
        let mut options = ImportOptions::from(mode);
        options.skip_taken = self.skip_taken;
        options.trust_addresses = self.trust_addresses;
        options.restore_deleted = self.restore_deleted;
        options.update_only = self.update_only;
        options
    }

    pub(super) fn read_options(&self, service: &dyn Service) -> Result<ReadOptions> {
        let mut options = ReadOptions::new(service.clock().now());
        for format in &self.format {
            let container = CONTAINERS.iter().find(|(name, _)| name == format);
            options.container = container.map(|(_, container)| *container).or(options.container);
            let source = Source::ALL.iter().find(|source| source.name() == format);
            options.source = source.copied().or(options.source);
        }
        let ignored = self.ignore.iter().map(|column| Mapping::ignore(column));
        options.mappings = ignored.chain(self.map.iter().cloned()).collect();
        options.firebase = self.firebase.parameters()?;
        options.deleted_rows = true;
        options.alerts_apart = true;
        options.second_factors = service.import().takes_factors();
        options.date_order = self.date_order.map(|order| match order {
            Order::Dmy => DateOrder::DayFirst,
            Order::Mdy => DateOrder::MonthFirst,
        });
        options.region = self.region.unwrap_or(service.settings().phone_region);
        options.utc_offset = self.utc_offset;
        options.encoding = self.encoding.clone();
        options.sheet = self.sheet.clone();
        options.skip_bad_hashes = self.skip_bad_hashes;
        options.link_provider = self.link_provider.clone();
        Ok(options)
    }
}
