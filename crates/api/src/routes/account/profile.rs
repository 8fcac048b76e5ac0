//! Editing one's own profile. CloudBase has two routes for it, with other names for the same fields.

use std::collections::BTreeMap;

use actix_web::{
    HttpRequest, HttpResponse,
    web::{Data, Payload},
};
use serde::{Deserialize, Serialize};
use serde_json::Value;
use userme_app::account::OwnChanges;
use userme_domain::{Invalid, User, excerpt};
use utoipa::ToSchema;

use super::codes::verification_input;
use crate::{
    ProfileBody, Services,
    caller::authenticate_anyone,
    error::ApiError,
    input::json_body,
    origin::language,
    routes::{Reply, done},
    wire::Empty,
};

/// A field that is left out or `null` stays as it is; `""` clears it. Any other field is refused.
#[derive(Deserialize, ToSchema)]
#[schema(example = json!({"name": "小张"}))]
pub(crate) struct OwnEdit {
    /// Also called `nickname`.
    #[serde(alias = "nickname")]
    name: Option<String>,
    /// Also called `avatar_url`.
    #[serde(alias = "avatar_url")]
    picture: Option<String>,
    /// 2 to 48 of ASCII letters, digits, spaces and `-_.:+@`. It cannot be cleared.
    username: Option<String>,
    gender: Option<String>,
    #[serde(alias = "user_desc")]
    description: Option<String>,
    /// Only the caller's own.
    #[serde(alias = "sub")]
    user_id: Option<String>,
    /// An email that this session has just verified by a code, or the one that the user has.
    email: Option<String>,
    /// A phone that this session has just verified by a code, or the one that the user has. Also called `phone_number`.
    #[serde(alias = "phone_number")]
    phone: Option<String>,
    #[serde(flatten)]
    #[schema(ignore)]
    others: BTreeMap<String, Value>,
}

/// The SDK replaces its current user with this reply, and takes the id from `uid`.
#[derive(Serialize, ToSchema)]
struct EditedProfile<'a> {
    /// The same as `sub`.
    uid: &'a str,
    #[serde(flatten)]
    profile: ProfileBody<'a>,
}

async fn change(
    request: &HttpRequest,
    services: &Services,
    body: Payload,
) -> Result<User, ApiError> {
    let caller = authenticate_anyone(request, services).await?;
    let edit: OwnEdit = json_body(request, body).await?;
    if let Some((field, _)) =
        edit.others.iter().find(|(field, value)| !value.is_null() && *field != "client_id")
    {
        let reason = "cannot be changed here; a user edits only their name, picture, username, gender and description";
        return Err(Invalid::new(excerpt(field), reason).into());
    }
    let mut changes = OwnChanges::default();
    (changes.name, changes.picture, changes.username) = (edit.name, edit.picture, edit.username);
    (changes.gender, changes.description) = (edit.gender, edit.description);
    (changes.user_id, changes.email, changes.phone) = (edit.user_id, edit.email, edit.phone);
    let profile = &services.accounts.profile;
    Ok(match services.codes() {
        Ok(flows) => flows.contacts.edit(profile, caller, changes, language(request)).await?,
        Err(_) => profile.edit(&caller, changes).await?,
    })
}

/// Edit my profile
#[utoipa::path(
    post, path = "/auth/v1/user/basic/edit", tag = "account", security(("bearer" = [])), request_body = OwnEdit,
    responses((status = 200, description = "Changed", body = Empty), (status = 409, description = "`already_exists`")),
)]
pub(crate) async fn edit_basics(
    request: HttpRequest,
    services: Data<Services>,
    body: Payload,
) -> Reply {
    change(&request, &services, body).await?;
    done()
}

/// Edit my profile, and read it back
#[utoipa::path(
    patch, path = "/auth/v1/user/profile", tag = "account", security(("bearer" = [])), request_body = OwnEdit,
    responses((status = 200, description = "The profile as changed", body = EditedProfile), (status = 409, description = "`already_exists`")),
)]
pub(crate) async fn edit_profile(
    request: HttpRequest,
    services: Data<Services>,
    body: Payload,
) -> Reply {
    let user = change(&request, &services, body).await?;
    Ok(HttpResponse::Ok()
        .json(EditedProfile { uid: user.profile.sub.as_str(), profile: ProfileBody::from(&user) }))
}

#[derive(Deserialize, ToSchema)]
pub(crate) struct ContactChange {
    email: Option<String>,
    phone_number: Option<String>,
    /// A proof of the new address.
    #[schema(required)]
    verification_token: Option<String>,
    /// It may be left out within 15 minutes of signing in.
    sudo_token: Option<String>,
}

/// Change my email or phone
///
/// The old address is told.
#[utoipa::path(
    patch, path = "/auth/v1/user/contact", tag = "account", security(("bearer" = [])), request_body = ContactChange,
    responses((status = 200, description = "Changed", body = Empty), (status = 409, description = "`already_exists`")),
)]
pub(crate) async fn change_contact(
    request: HttpRequest,
    services: Data<Services>,
    body: Payload,
) -> Reply {
    let contacts = &services.codes()?.contacts;
    let caller = authenticate_anyone(&request, &services).await?;
    let body: ContactChange = json_body(&request, body).await?;
    let input =
        verification_input(body.email, body.phone_number, body.verification_token, &services)?;
    let sudo_token = body.sudo_token.filter(|token| !token.is_empty());
    contacts.change(&caller, &input, sudo_token.as_deref(), language(&request)).await?;
    done()
}
