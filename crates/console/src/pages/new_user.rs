use actix_web::{HttpRequest, web::Payload};
use askama::Template;
use userme_domain::{Profile, Sub, User};
use userme_web::redirect;

use crate::{
    context::PageContext,
    error::ConsoleError,
    profile_form::ProfileForm,
    response::{PageResult, render_with_error},
    session::AdminSession,
};

#[derive(Template)]
#[template(path = "new_user.html")]
struct NewUser<'a> {
    ctx: PageContext,
    form: ProfileForm,
    group_ids: Vec<String>,
    /// Chosen with the form, so that a form that is sent twice makes one user.
    sub: &'a str,
    error: Option<&'a ConsoleError>,
}

fn blank(ctx: &PageContext) -> ProfileForm {
    ProfileForm::of(&User::new(Profile::new(Sub::generate())), ctx)
}

pub(super) async fn page(request: HttpRequest, admin: AdminSession) -> PageResult {
    let ctx = admin.context(&request);
    let group_ids = admin.console.groups.suggestions().await?;
    render_with_error(
        None,
        &NewUser { form: blank(&ctx), ctx, group_ids, sub: Sub::generate().as_str(), error: None },
    )
}

pub(super) async fn create(request: HttpRequest, admin: AdminSession, body: Payload) -> PageResult {
    let ctx = admin.context(&request);
    let posted = admin.read_form(body).await?;
    let mut form = blank(&ctx);
    form.fill(&posted);
    let create = async || -> Result<_, ConsoleError> {
        if form.names_no_one() {
            return Err(ConsoleError::BlankUser);
        }
        let sub = posted.non_blank("sub").map(Sub::parse).transpose()?;
        Ok(admin
            .console
            .edit
            .create(&admin.actor(), sub, form.patch(admin.console.region)?)
            .await?)
    };
    let group_ids = admin.console.groups.suggestions().await?;
    match create().await {
        Ok(user) => Ok(redirect(&format!("{}?done=create", ctx.user_path(&user.profile.sub)))),
        Err(error) => render_with_error(
            Some(&error),
            &NewUser { ctx, form, group_ids, sub: posted.get("sub"), error: Some(&error) },
        ),
    }
}
