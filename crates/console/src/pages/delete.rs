use actix_web::{
    HttpRequest,
    web::{Path, Payload},
};
use askama::Template;
use userme_domain::{Profile, Sub};
use userme_web::redirect;

use crate::{
    context::PageContext,
    response::{PageResult, render},
    session::AdminSession,
};

#[derive(Template)]
#[template(path = "delete.html")]
struct Confirmation {
    ctx: PageContext,
    profile: Profile,
}

pub(super) async fn page(
    request: HttpRequest,
    admin: AdminSession,
    sub: Path<String>,
) -> PageResult {
    let profile = admin.console.find.get(&Sub::parse(&sub)?).await?.profile;
    render(&Confirmation { ctx: admin.context(&request), profile })
}

pub(super) async fn confirm(admin: AdminSession, sub: Path<String>, body: Payload) -> PageResult {
    admin.read_form(body).await?;
    admin.console.edit.delete(&admin.edit_request(&Sub::parse(&sub)?)).await?;
    Ok(redirect("/console/users?done=delete"))
}
