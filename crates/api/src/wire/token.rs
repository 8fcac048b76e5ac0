use actix_web::HttpResponse;
use serde::Serialize;
use userme_app::session::Grant;
use utoipa::ToSchema;

#[derive(Serialize, ToSchema)]
pub(crate) struct Token<'a> {
    #[schema(example = "Bearer")]
    token_type: &'a str,
    access_token: &'a str,
    /// Each refresh replaces it. The old one works for 10 s, and while the new one is unused; a later use ends the session.
    refresh_token: &'a str,
    /// Seconds until the access token expires.
    expires_in: i64,
    sub: &'a str,
    scope: &'a str,
    groups: Vec<&'a str>,
}

pub(crate) fn granted(grant: &Grant) -> HttpResponse {
    let profile = &grant.user.profile;
    HttpResponse::Ok().json(Token {
        token_type: "Bearer",
        access_token: &grant.access_token,
        refresh_token: &grant.refresh_token,
        expires_in: grant.expires_in.num_seconds(),
        sub: profile.sub.as_str(),
        scope: grant.scope,
        groups: profile.groups.iter().map(|group| group.id.as_str()).collect(),
    })
}
