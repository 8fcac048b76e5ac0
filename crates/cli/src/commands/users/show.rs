use anyhow::Result;
use serde_json::{Value, json};
use userme_api::ProfileBody;
use userme_domain::User;

use super::list;
use crate::output;

pub(super) fn show(user: &User, as_json: bool) -> Result<()> {
    let body = ProfileBody::from(user);
    if as_json {
        return Ok(output::json(&body)?);
    }
    let profile = &user.profile;
    let mut rows = vec![["sub".to_owned(), profile.sub.to_string()]];
    for (field, value) in
        json!(body).as_object().into_iter().flatten().filter(|(field, _)| *field != "sub")
    {
        match value {
            Value::String(text) => rows.push([field.clone(), text.clone()]),
            Value::Bool(_) | Value::Number(_) => rows.push([field.clone(), value.to_string()]),
            _ => {}
        }
    }
    rows.extend(user.role().map(|role| ["role".into(), role.as_str().into()]));
    rows.extend((!profile.groups.is_empty()).then(|| ["groups".into(), list::groups(profile)]));
    rows.extend(
        profile
            .providers
            .iter()
            .map(|linked| [format!("provider {}", linked.id), linked.provider_user_id.clone()]),
    );
    let kinds = user.factors.kinds();
    rows.extend((!kinds.is_empty()).then(|| ["second factors".into(), kinds.join(", ")]));
    rows.extend(profile.meta.iter().map(|(key, value)| [format!("meta.{key}"), value.clone()]));
    Ok(output::table(rows)?)
}
