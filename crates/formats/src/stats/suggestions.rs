//! Warnings about what was left out, each with the flag that brings it in.

use userme_domain::{Email, Phone, Region, Username, excerpt};

use super::column::ColumnStats;
use crate::{
    columns::shown,
    fields::{
        country::Country, field::Field, guesses, header, label::label, name_words::NameWords,
        names, words,
    },
    flags,
};

/// Under these, a plain `name` is the user's, and not that of a plan or a school.
const THE_USER: &str = "user account profile traits human person personal contact info data attributes details basic properties";
const MAX_WARNINGS: usize = 50;
/// A value under one of these is about someone or something other than the user.
const OTHERS: &str = "manager supervisor boss owner creator by inviter referrer parent guardian \
    emergency assistant company org organization organisation tenant team department group groups \
    role roles app client device billing history old previous new pending recovery backup \
    secondary alternate identities provider providers token 上级 主管 经理 紧急 公司 备用";

pub(super) fn all(columns: &[ColumnStats]) -> Vec<String> {
    let mut warnings = Vec::new();
    let has_phone = columns.iter().any(|column| column.field == Field::Phone);
    let has_refused_phone =
        columns.iter().any(|column| column.field == Field::Phone && column.refused > 0);
    let is_read = |column: &&ColumnStats| {
        let lacks_hashes = column.field == Field::Password && !column.samples.has_hashes();
        column.filled > 0 && !column.is_unused_country() && !lacks_hashes
    };
    let mut taken: Vec<String> =
        columns.iter().filter(is_read).filter_map(|column| label(&column.field)).collect();
    let mut paths: Vec<(&str, Vec<&str>)> = Vec::new();
    for column in columns.iter().filter(|column| !column.header.raw.is_empty()) {
        let name = &column.header.raw;
        // A phone that was refused may have needed it.
        if has_refused_phone && column.is_unused_country() {
            continue;
        }
        if column.field.is_known() {
            warnings.extend(about_known(column));
            continue;
        }
        let is_free =
            |field: &String| !taken.contains(field) && (has_phone || field != "phone_country");
        if let Some(field) = likely_field(column).and_then(|field| label(&field)).filter(is_free) {
            let flag = flags::map(name, &field);
            warnings.push(format!(
                "\"{}\" was left out, but looks like {field}; {flag} brings it in",
                excerpt(name)
            ));
            taken.push(field);
        } else if let Some(parent) = column.header.parent() {
            match paths.iter_mut().find(|(known, _)| *known == parent) {
                Some((_, names)) => names.push(name),
                None => paths.push((parent, vec![name])),
            }
        }
    }
    for (_, names) in paths {
        let verb = if names.len() == 1 {
            "is not a known field, and was"
        } else {
            "are not known fields, and were"
        };
        warnings.push(format!("{} {verb} left out", shown(names.into_iter())));
    }
    warnings.truncate(MAX_WARNINGS);
    warnings
}

fn about_known(column: &ColumnStats) -> Option<String> {
    let raw = &column.header.raw;
    let name = excerpt(raw);
    let keep = flags::map(raw, &format!("meta.{}", column.header.plain));
    if column.unused_names > 0 {
        let count = column.unused_names;
        Some(format!(
            "\"{name}\" was left out for {count} user(s), whose name comes from another column; {keep} keeps it"
        ))
    } else if column.used_countries > 0 {
        let count = column.used_countries;
        Some(format!(
            "{count} phone(s) without a country code were read by the country in \"{name}\""
        ))
    } else if column.is_unused_country() && column.filled > 0 {
        Some(format!("\"{name}\" was left out, since no phone needed it; {keep} keeps it"))
    } else {
        None
    }
}

fn is_region(text: &str) -> bool {
    text.len() == 2 && text.parse::<Region>().is_ok()
}

fn is_calling_code(text: &str) -> bool {
    text.len() <= "+999".len() && matches!(Country::parse(text), Some(Country::CallingCode(_)))
}

/// By the last step of its name and by its values, which must all suit the field.
fn likely_field(column: &ColumnStats) -> Option<Field> {
    let raw = &column.header.raw;
    let texts = &column.samples.texts;
    let all = |test: fn(&str) -> bool| !texts.is_empty() && texts.iter().all(|text| test(text));
    let whole = NameWords::new(raw);
    if column.samples.has_hashes()
        && !whole.has_word("history old previous token code codes answer pin")
    {
        return Some(Field::PasswordHash);
    }
    let (parent, last_step) = raw.rsplit_once('.').unwrap_or(("", raw));
    let plain = header::plain(last_step);
    if ["rolename", "rolenames", "groupname", "groupnames", "角色名称", "角色名"]
        .contains(&plain.as_str())
    {
        return Some(Field::Groups);
    }
    let named =
        names::usual(&plain).or_else(|| names::rarer(&plain)).or_else(|| guesses::field(last_step));

    let is_country = match named {
        Some(Field::Country | Field::CallingCode) => all(|text| Country::parse(text).is_some()),
        _ if all(|text| text.starts_with('+') && is_calling_code(text)) => true,
        _ if whole.has_word("cc idd isd") || whole.has_stem("phonecode mobilecode") => {
            all(|text| is_calling_code(text) || is_region(text))
        }
        _ => {
            whole.has_word("region nation nationality land pays pais iso 地区 国籍")
                && all(is_region)
        }
    };
    if is_country {
        return Some(Field::CallingCode);
    }
    if NameWords::new(parent).has_word(OTHERS) || (named.is_none() && whole.has_word(OTHERS)) {
        return None;
    }
    let is_flag = all(|text| words::boolean(text).is_some());
    let is_phone = all(|text| Phone::parse(text, Region::default()).is_ok());
    let is_the_user = NameWords::new(parent).is_made_of(&[THE_USER]);
    match named {
        _ if plain == "name" && !is_the_user => None,
        Some(Field::Username) if all(|text| Username::parse(text).is_ok()) => named,
        _ if all(|text| {
            Email::parse(text).is_ok() && text.contains('.') && !text.contains("; ")
        }) =>
        {
            Some(Field::Email)
        }
        _ if is_phone && whole.has_stem("phone mobile tel 电话 手机") => Some(Field::Phone),
        _ if is_flag && whole.has_stem("email") && whole.has_word("verified confirmed") => {
            Some(Field::EmailVerified)
        }
        _ if is_flag
            && whole.is_about_password()
            && (whole.has_stem("changerequired mustchange temporary") || plain == "pwdreset") =>
        {
            Some(Field::MustChangePassword)
        }
        Some(Field::EmailVerified | Field::MustChangePassword) if is_flag => named,
        Some(
            Field::Name(_) | Field::FirstName | Field::LastName | Field::Picture | Field::Groups,
        ) if all(|text| !text.starts_with('{'))
            && !parent.ends_with(|c: char| c.is_ascii_digit()) =>
        {
            named
        }
        Some(Field::Sub | Field::UserId)
            if NameWords::new(parent).is_made_of(&["user account"]) =>
        {
            Some(Field::Sub)
        }
        _ if whole.has_word("name") && plain == "first" => Some(Field::FirstName),
        _ if whole.has_word("name") && plain == "last" => Some(Field::LastName),
        _ => None,
    }
}
