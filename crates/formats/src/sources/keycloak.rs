//! Keycloak: a realm's export, its files of users, and the admin API's list.

use std::collections::HashSet;

use serde_json::Value;
use userme_domain::{Group, Invalid, TotpKey};

use super::definition::{Clues, Definition, Outer};
use crate::{
    fields::{
        cell::{Cell, text_of},
        draft::{CLEAR_PASSWORD, Draft, MUST_CHANGE, SECOND_FACTOR, UNCONFIRMED},
        field::Field,
        lists,
        reason::Reason,
        record::Record,
        totp,
    },
    files::record::Object,
};

pub(super) static SOURCE: Definition = Definition {
    name: "keycloak",
    title: "Keycloak",
    recognise,
    field: |name| match name {
        "credentials" => Some(Field::Own("password_hash")),
        "requiredactions" => Some(Field::Own("must_change_password")),
        "attributes" => Some(Field::Own("meta")),
        "groups" | "clientroles" => Some(Field::Own("groups")),
        "notbefore" => Some(Field::Own("signed_out_at")),
        "serviceaccountclientid" => Some(Field::Own("")),
        "disableablecredentialtypes" | "access" | "clientconsents" | "userprofilemetadata" => {
            Some(Field::Ignored)
        }
        _ => None,
    },
    finish,
    issues_tokens: true,
    outer: Some(Outer { mark: "realm", needed: &["roles", "groups", "verifyEmail"] }),
    ..Definition::USUAL
};

const OTHER_ACTION: &str =
    "had to do something before signing in at the source, such as accept terms, and need not here";
const OTHER_CREDENTIAL: &str =
    "had a credential of another kind, such as a passkey, which was left out";
const NO_REALM: &str = "may lack roles from groups and composites, which this file does not define; export with --users realm_file";
const CLIENT_ROLES: &str =
    "had roles of a client, which were left out; only realm roles become groups";

/// Many systems have `credentials` and `attributes`, so those count only in Keycloak's shape.
fn recognise(clues: &Clues) -> bool {
    let credential_keys =
        ["secretData", "credentialData", "hashedSaltedValue", "createdDate", "temporary"];
    let has_attribute_lists = clues.value("attributes").as_object().is_some_and(|attributes| {
        !attributes.is_empty() && attributes.values().all(Value::is_array)
    });
    let has_its_shapes = has_attribute_lists || clues.lists("credentials", &["value"]);
    clues.outer.has("realm")
        || clues.any(&[
            "realmroles",
            "requiredactions",
            "disableablecredentialtypes",
            "serviceaccountclientid",
        ])
        || clues.lists("federatedidentities", &["identityProvider"])
        || clues.lists("credentials", &credential_keys)
        || (clues.all(&["username", "enabled"])
            && (has_its_shapes || clues.spelled("createdTimestamp")))
}

fn finish(draft: &mut Draft, record: &Record) -> Result<(), Invalid> {
    if record.get("serviceaccountclientid").is_some() {
        draft.skip = Some("service accounts");
    }
    record.read("attributes", |cell| read_attributes(cell, draft))?;
    record.read("credentials", |cell| read_credentials(cell, draft))?;
    if let Some(time) = record.read("notbefore", |cell| cell.time(draft.settings))? {
        draft.row.signed_out_at = time;
    }
    for action in record.read("requiredactions", lists::words)?.unwrap_or_default() {
        match action.to_uppercase().as_str() {
            "UPDATE_PASSWORD" => draft.withhold_password(MUST_CHANGE),
            "VERIFY_EMAIL" => draft.withhold_password(UNCONFIRMED),
            "CONFIGURE_TOTP" | "WEBAUTHN-REGISTER" => draft.note(SECOND_FACTOR),
            _ => draft.note(OTHER_ACTION),
        }
    }
    if record.outer.get("verifyEmail") == true && draft.row.patch.email_verified != Some(true) {
        draft.withhold_password(UNCONFIRMED);
    }
    read_groups(draft, record)
}

/// Every attribute is a list, nearly always of one.
fn read_attributes(cell: &Cell, draft: &mut Draft) -> Result<(), Reason> {
    let mut attributes = cell.nested()?.into_owned();
    for value in attributes.as_object_mut().into_iter().flat_map(|members| members.values_mut()) {
        if let Some([only]) = value.as_array_mut().map(Vec::as_mut_slice) {
            *value = only.take();
        }
    }
    lists::meta(&attributes).map(|meta| draft.add_meta(meta))
}

fn read_credentials(cell: &Cell, draft: &mut Draft) -> Result<(), Reason> {
    for entry in items(&*cell.nested()?) {
        match lists::member(entry, &["type"])?.trim().to_lowercase().as_str() {
            "password" => read_password(entry, draft)?,
            "password-history" => {}
            "otp" | "totp" => read_otp(entry, draft)?,
            "hotp" | "webauthn" | "recovery-authn-codes" => draft.note(SECOND_FACTOR),
            _ => draft.note(OTHER_CREDENTIAL),
        }
    }
    Ok(())
}

fn read_password(entry: &Value, draft: &mut Draft) -> Result<(), Reason> {
    if !entry["createdDate"].is_null() {
        Field::PasswordUpdatedAt.read(&entry["createdDate"].clone().into(), draft)?;
    }
    if entry["temporary"] == true {
        draft.withhold_password(MUST_CHANGE);
    }
    if entry.get("secretData").or(entry.get("hashedSaltedValue")).is_some() {
        return draft.set_hash(hash(entry));
    }
    if entry.get("value").is_some() {
        draft.note(CLEAR_PASSWORD);
    }
    Ok(())
}

fn read_otp(entry: &Value, draft: &mut Draft) -> Result<(), Reason> {
    let secret = inner(entry, "secretData");
    let data = inner(entry, "credentialData");
    let text = |value: &Value| text_of(value).map(String::from).unwrap_or_default();
    let value = text(secret.get("hashedSaltedValue").unwrap_or(&secret["value"]));
    // The admin API's list has no secrets.
    if value.is_empty() || data["subType"] == "hotp" {
        draft.note(SECOND_FACTOR);
        return Ok(());
    }
    let parameters =
        totp::parameters(&text(&data["algorithm"]), &text(&data["digits"]), &text(&data["period"]));
    let key = |parameters| match text(&data["secretEncoding"]).eq_ignore_ascii_case("base32") {
        true => TotpKey::from_base32(&value, parameters),
        // The key is the text itself, even where that looks like base32.
        false => TotpKey::new(value.as_bytes().to_vec(), parameters),
    };
    draft.add_totp(parameters.and_then(|parameters| key(parameters).map_err(totp::unusable)))
}

/// JSON inside a string. Old versions have the same members in the entry itself.
fn inner(entry: &Value, name: &str) -> Value {
    let parsed = entry[name].as_str().and_then(|json| serde_json::from_str(json).ok());
    parsed.unwrap_or_else(|| entry.clone())
}

/// As a PHC string.
fn hash(entry: &Value) -> String {
    let secret = inner(entry, "secretData");
    let costs = inner(entry, "credentialData");
    let text = |value: &Value| value.as_str().unwrap_or_default().trim_end_matches('=').to_owned();
    let salt = text(&secret["salt"]);
    let digest = text(secret.get("hashedSaltedValue").unwrap_or(&secret["value"]));
    let rounds = &costs["hashIterations"];
    let extra = |name: &str| text(&costs["additionalParameters"][name][0]);
    match text(&costs["algorithm"]).as_str() {
        "argon2" => {
            let version = if extra("version") == "1.0" { 16 } else { 19 };
            let costs = format!("m={},t={rounds},p={}", extra("memory"), extra("parallelism"));
            format!("$argon2{}$v={version}${costs}${salt}${digest}", extra("type"))
        }
        "bcrypt" => digest,
        algorithm => format!("${algorithm}$i={rounds}${salt}${digest}"),
    }
}

/// A role of the realm, or of the named client.
type Role<'a> = (Option<&'a str>, &'a str);

/// The user's groups by their paths, and the realm roles that a token would list.
fn read_groups(draft: &mut Draft, record: &Record) -> Result<(), Invalid> {
    let realm = record.outer;
    let paths = record.read("groups", lists::groups)?;
    let own = draft.row.patch.groups.take();
    if paths.is_none() && own.is_none() && !record.has("clientroles") {
        return Ok(());
    }
    let (paths, own) = (paths.unwrap_or_default(), own.unwrap_or_default());
    let paths: Vec<&str> =
        paths.iter().map(|path| path.id.strip_prefix('/').unwrap_or(&path.id)).collect();
    let inherits =
        !paths.is_empty() || own.iter().any(|role| role.id.starts_with("default-roles-"));
    if inherits && !realm.has("roles") && !realm.has("groups") {
        draft.note(NO_REALM);
    }
    if record.get("clientroles").is_some_and(Cell::says_something) {
        draft.note(CLIENT_ROLES);
    }
    let mut roles: Vec<Role> = own.iter().map(|role| (None, role.id.as_str())).collect();
    roles.extend(listed(
        &Value::Null,
        record.get("clientroles").map_or(&Value::Null, |cell| &cell.value),
    ));
    paths.iter().for_each(|path| add_group_roles(realm.get("groups"), path, &mut roles));
    let inherited =
        with_composites(roles, realm).into_iter().filter(|(client, _)| client.is_none());
    let ids =
        own.iter().map(|role| role.id.as_str()).chain(paths).chain(inherited.map(|(_, name)| name));
    let groups: Vec<Group> = ids.map(Group::new).collect();
    if !groups.is_empty() || record.has("groups") || record.has("realmroles") {
        draft.row.patch.groups = Some(groups);
    }
    Ok(())
}

/// A member of `Support/Night` has the roles of `Support` too.
fn add_group_roles<'a>(groups: &'a Value, path: &str, roles: &mut Vec<Role<'a>>) {
    for group in items(groups) {
        let rest = group["name"].as_str().and_then(|name| path.strip_prefix(name));
        if let Some(rest) = rest.filter(|rest| rest.is_empty() || rest.starts_with('/')) {
            roles.extend(listed(&group["realmRoles"], &group["clientRoles"]));
            add_group_roles(&group["subGroups"], rest.trim_start_matches('/'), roles);
        }
    }
}

fn with_composites<'a>(mut waiting: Vec<Role<'a>>, realm: &'a Object) -> Vec<Role<'a>> {
    let defined = realm.get("roles");
    let mut found = Vec::new();
    let mut seen = HashSet::new();
    let mut next = 0;
    while let Some(&role @ (client, name)) = waiting.get(next) {
        next += 1;
        if seen.insert(role) {
            found.push(role);
            let all = client.map_or(&defined["realm"], |client| &defined["client"][client]);
            if let Some(parts) =
                items(all).find(|role| role["name"] == name).map(|role| &role["composites"])
            {
                waiting.extend(listed(&parts["realm"], &parts["client"]));
            }
        }
    }
    found
}

fn listed<'a>(of_realm: &'a Value, by_client: &'a Value) -> impl Iterator<Item = Role<'a>> {
    let named = |client: Option<&'a str>, names: &'a Value| {
        items(names).filter_map(Value::as_str).map(move |name| (client, name))
    };
    let clients = by_client.as_object().into_iter().flatten();
    named(None, of_realm).chain(clients.flat_map(move |(client, names)| named(Some(client), names)))
}

fn items(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().into_iter().flatten()
}
