//! One user's cells, read into a row to import.

use userme_domain::{
    Edit, Email, ImportRow, Invalid, Phone, Provider, RowContent, Status, Sub, Timestamp, Username,
    storable_time,
};

use super::{
    ReadOptions, Source,
    cells::{self, Cell},
    columns::{Columns, Field},
    credentials, dates,
    reader::Sink,
};

pub(super) fn read(
    columns: &Columns,
    cells: impl Iterator<Item = Cell>,
    options: &ReadOptions,
    sink: &mut Sink,
) -> RowContent {
    let cells: Vec<(&Field, &String, Cell)> = cells
        .zip(columns.fields.iter().zip(&columns.names))
        .map(|(cell, (field, name))| (field, name, cell))
        .collect();
    let mut draft = Draft::new(columns.source, options);
    let mut faults = Vec::new();
    let given =
        |(field, _, cell): &&(&Field, &String, Cell)| !cell.is_absent(field, columns.source);
    for (place, (field, name, cell)) in cells.iter().enumerate().filter(|(_, entry)| given(entry)) {
        let adds_up = matches!(
            field,
            Field::Groups | Field::Meta | Field::Identities | Field::Ignored | Field::Unknown
        );
        let rival = cells[..place]
            .iter()
            .filter(|_| !adds_up)
            .find(|entry| entry.0 == *field && given(entry) && entry.2 != *cell);
        let outcome = match rival {
            Some((_, other, _)) => Err(Reason(format!(
                "gives another value than \"{}\" for the same field",
                other.trim()
            ))),
            None => draft.set(field, cell),
        };
        faults.extend(outcome.err().map(|Reason(reason)| Invalid::new(name.trim(), reason)));
    }
    if let Some(reason) = draft.skip {
        sink.warn(&format!("{reason} are skipped"));
        return RowContent::Skipped(reason);
    }
    if !faults.is_empty() {
        return RowContent::Invalid(faults);
    }
    draft.warnings.iter().for_each(|warning| sink.warn(warning));
    RowContent::User(Box::new(draft.finish()))
}

/// Why a cell is refused. The column's own name is put before it.
pub(super) struct Reason(pub(super) String);

impl From<Invalid> for Reason {
    fn from(invalid: Invalid) -> Self {
        Self(invalid.reason)
    }
}

struct Draft<'a> {
    source: Source,
    options: &'a ReadOptions,
    row: ImportRow,
    nickname: Option<String>,
    first_name: Option<String>,
    last_name: Option<String>,
    /// From a yes-or-no column, which says less than a status does.
    blocked: Option<bool>,
    skip: Option<&'static str>,
    warnings: Vec<String>,
}

impl<'a> Draft<'a> {
    fn new(source: Source, options: &'a ReadOptions) -> Self {
        let row = ImportRow::default();
        Self {
            source,
            options,
            row,
            nickname: None,
            first_name: None,
            last_name: None,
            blocked: None,
            skip: None,
            warnings: Vec::new(),
        }
    }

    fn set(&mut self, field: &Field, cell: &Cell) -> Result<(), Reason> {
        let (options, patch) = (self.options, &mut self.row.patch);
        let time = || -> Result<Timestamp, Reason> { dates::read(&cell.word()?, options) };
        match field {
            // Auth0's export of password hashes has the bare database id.
            Field::Sub if let Some(id) = cell.value["$oid"].as_str() => {
                self.row.sub = Some(Sub::parse(&format!("auth0|{id}"))?)
            }
            Field::Sub => self.row.sub = Some(Sub::parse(cell.id()?.trim())?),
            Field::UserId => patch.user_id = Some(cell.id()?.trim().to_owned()),
            Field::Name => patch.name = Edit::Set(cell.text()?),
            Field::Nickname => self.nickname = Some(cell.text()?),
            Field::FirstName => self.first_name = Some(cell.word()?),
            Field::LastName => self.last_name = Some(cell.word()?),
            Field::Picture => patch.picture = Edit::Set(cell.text()?),
            Field::Username => {
                patch.username = Edit::Set(Username::parse(cell.unmangled()?.trim())?)
            }
            Field::Email => patch.email = Edit::Set(Email::parse(&cell.word()?)?),
            Field::EmailVerified => patch.email_verified = Some(cell.boolean()?),
            Field::EmailConfirmedAt => patch.email_verified = Some(time().map(|_| true)?),
            Field::Phone => {
                let text = cell.id()?;
                patch.phone_number = Edit::Set(phone(text.trim(), self.source, options)?);
                if !text.contains(['+', '＋'])
                    && !matches!(self.source, Source::Supabase | Source::CloudBase)
                {
                    self.warnings.push(format!(
                        "phones without a country code were read as {}; --region changes that",
                        options.region
                    ));
                }
            }
            Field::Providers => patch.providers = Some(cell.providers()?),
            Field::Identities => self.row.linked.extend(cell.identities()?),
            Field::Status => patch.status = Some(cells::status(&cell.word()?)?),
            Field::Enabled => self.blocked = self.blocked.max(Some(!cell.boolean()?)),
            Field::Disabled => self.blocked = self.blocked.max(Some(cell.boolean()?)),
            Field::BannedUntil if cell.word()? == "infinity" || time()? > options.now => {
                self.blocked = Some(true)
            }
            Field::DeletedAt => self.skip = time().map(|_| Some("deleted users"))?,
            Field::Anonymous if cell.boolean()? => self.skip = Some("anonymous users"),
            Field::ServiceAccount => self.skip = Some("service accounts"),
            Field::Gender => patch.gender = Edit::Set(cell.text()?),
            Field::Groups => patch.groups.get_or_insert_default().extend(cell.groups(self.source)?),
            Field::Meta => patch
                .meta
                .extend(cell.meta(self.source)?.into_iter().map(|(key, value)| (key, Some(value)))),
            Field::MetaKey(key) => patch.meta.push((key.clone(), Some(cell.text()?))),
            Field::CreatedAt => patch.created_at = Edit::Set(time()?),
            Field::UpdatedAt => patch.updated_at = Edit::Set(time()?),
            Field::PasswordUpdatedAt => patch.password_updated_at = Edit::Set(time()?),
            Field::LastLogin => patch.last_login = Edit::Set(time()?),
            Field::SignedOutAt => self.row.signed_out_at = Some(time()?),
            Field::HasPassword => patch.has_password = Some(cell.boolean()?),
            Field::PasswordHash => self.set_hash(cell.word()?)?,
            Field::Password => match credentials::hash(cell.word()?) {
                Ok(hash) => self.row.password_hash = Some(hash),
                Err(_) if cell.value == "SET" => {}
                Err(_) => self
                    .warnings
                    .push("passwords in the clear were left out; only hashes are imported".into()),
            },
            Field::Credentials => {
                if let Some((hash, set_at)) = credentials::keycloak(&*cell.nested()?) {
                    patch.password_updated_at =
                        set_at.map(|time| storable_time("createdDate", time)).transpose()?.into();
                    self.set_hash(hash)?;
                }
            }
            Field::InternalUserType => patch.internal_user_type = Edit::Set(cell.word()?.parse()?),
            Field::Type => patch.user_type = Edit::Set(cells::user_type(&cell.word()?)?),
            Field::UserSource => patch.user_source = Edit::Set(cell.integer()?),
            Field::UserDesc => patch.user_desc = Edit::Set(cell.text()?),
            Field::OpenId => patch.open_id = Edit::Set(cell.unmangled()?),
            Field::CorpId => patch.corp_id = Edit::Set(cell.unmangled()?),
            Field::ParentUserId => patch.parent_user_id = Edit::Set(cell.id()?),
            Field::MainDep => patch.main_dep = Edit::Set(cell.unmangled()?),
            Field::Sort => patch.sort = Edit::Set(cell.integer()?),
            Field::BannedUntil | Field::Anonymous | Field::Ignored | Field::Unknown => {}
        }
        Ok(())
    }

    fn set_hash(&mut self, text: String) -> Result<(), Reason> {
        match credentials::hash(text) {
            Err(_) if self.options.skip_bad_hashes => {
                self.warnings.push("hashes that cannot be checked were left out".into())
            }
            hash => self.row.password_hash = Some(hash?),
        }
        Ok(())
    }

    fn finish(self) -> ImportRow {
        let mut row = self.row;
        if row.patch.name == Edit::Keep {
            row.patch.name = self.nickname.or(full_name(self.first_name, self.last_name)).into();
        }
        row.patch.status = match self.blocked {
            Some(true) => Some(Status::Blocked),
            Some(false) => row.patch.status.or(Some(Status::Active)),
            None => row.patch.status,
        };
        if let (Some(provider), Some(sub)) = (&self.options.link_provider, &row.sub) {
            row.linked.push(Provider::new(provider, sub.as_str()));
        }
        row
    }
}

/// A Chinese name has the family name first, and no space.
fn full_name(first: Option<String>, last: Option<String>) -> Option<String> {
    let is_chinese = |name: &str| name.chars().all(|c| ('\u{3400}'..='\u{9fff}').contains(&c));
    match (first, last) {
        (Some(first), Some(last)) if is_chinese(&first) && is_chinese(&last) => Some(last + &first),
        (Some(first), Some(last)) => Some(format!("{first} {last}")),
        (first, last) => first.or(last),
    }
}

fn phone(text: &str, source: Source, options: &ReadOptions) -> Result<Phone, Invalid> {
    let text = text.strip_suffix(".0").unwrap_or(text);
    match source {
        // Supabase stores the country code without its plus.
        Source::Supabase if !text.starts_with('+') => {
            Phone::parse(&format!("+{text}"), options.region)
        }
        Source::CloudBase => Phone::parse(text, Default::default()),
        _ => Phone::parse(text, options.region),
    }
}
