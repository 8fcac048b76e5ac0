use actix_web::{
    HttpRequest,
    web::{Path, Payload},
};
use askama::Template;
use userme_domain::{Profile, Sub};
use userme_web::redirect;

use crate::{
    admin::Admin,
    frame::Frame,
    response::{Reply, show},
};

#[derive(Template)]
#[template(path = "delete.html")]
struct Confirmation {
    t: Frame,
    profile: Profile,
}

pub(super) async fn page(request: HttpRequest, admin: Admin, sub: Path<String>) -> Reply {
    let profile = admin.console.find.get(&Sub::parse(&sub)?).await?.profile;
    show(&Confirmation { t: admin.frame(&request), profile })
}

pub(super) async fn confirm(admin: Admin, sub: Path<String>, body: Payload) -> Reply {
    admin.form(body).await?;
    admin.console.edit.delete(&admin.edit_of(&Sub::parse(&sub)?)).await?;
    Ok(redirect("/console/users?done=delete"))
}
