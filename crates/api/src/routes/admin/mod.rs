//! `/admin/v1`: the same use cases as the `users` commands.

pub(crate) mod access;
pub(crate) mod audit;
pub(crate) mod factors;
pub(crate) mod groups;
pub(crate) mod links;
pub(crate) mod list;
pub(crate) mod notes;
pub(crate) mod search;
pub(crate) mod support;
pub(crate) mod user;

use actix_web::{HttpRequest, HttpResponse, HttpResponseBuilder, http::header};
use userme_app::EditRequest;
use userme_domain::{Permission, Sub, User};
use utoipa::{
    IntoParams, PartialSchema,
    openapi::{
        Required,
        path::{Parameter, ParameterBuilder, ParameterIn},
    },
};

use crate::{ProfileBody, Services, caller::permitted, error::ApiError};

const DEFAULT_PAGE_SIZE: usize = 100;

/// The parameters of every edit, for the OpenAPI description.
struct Target;

impl IntoParams for Target {
    fn into_params(_: impl Fn() -> Option<ParameterIn>) -> Vec<Parameter> {
        let text = |name: &str, place: ParameterIn, required: Required, description: &str| {
            let parameter =
                ParameterBuilder::new().name(name).parameter_in(place).required(required);
            parameter.description(Some(description)).schema(Some(String::schema())).build()
        };
        let if_match =
            "An `ETag` from an earlier reply. If the user has changed since, the answer is 412.";
        vec![
            text("sub", ParameterIn::Path, Required::True, "The user's id."),
            text("If-Match", ParameterIn::Header, Required::False, if_match),
        ]
    }
}

/// Checks that the caller may edit users, and says what they ask to edit.
async fn authorize(
    request: &HttpRequest,
    services: &Services,
    sub: &str,
) -> Result<EditRequest, ApiError> {
    authorize_for(Permission::EditUsers, request, services, sub).await
}

async fn authorize_for(
    permission: Permission,
    request: &HttpRequest,
    services: &Services,
    sub: &str,
) -> Result<EditRequest, ApiError> {
    let actor = permitted(request, services, permission).await?;
    let mut edit = EditRequest::new(actor, Sub::parse(sub)?);
    edit.if_version = versions(request);
    Ok(edit)
}

/// The versions that `If-Match` accepts. A proxy that compresses replies marks the tag as weak.
fn versions(request: &HttpRequest) -> Option<Vec<String>> {
    let lines =
        request.headers().get_all(header::IF_MATCH).map(|line| line.to_str().unwrap_or_default());
    let tags: Vec<&str> = lines.flat_map(|line| line.split(',')).map(str::trim).collect();
    let version = |tag: &&str| tag.trim_start_matches("W/").trim_matches('"').to_owned();
    (!tags.is_empty() && !tags.contains(&"*")).then(|| tags.iter().map(version).collect())
}

fn with_profile(mut response: HttpResponseBuilder, user: &User) -> HttpResponse {
    response
        .insert_header((header::ETAG, format!("\"{}\"", user.profile.version())))
        .json(ProfileBody::from(user))
}

fn profile(user: &User) -> HttpResponse {
    with_profile(HttpResponse::Ok(), user)
}
