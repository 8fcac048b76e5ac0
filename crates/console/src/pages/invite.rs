use actix_web::{HttpRequest, web::Payload};
use askama::Template;
use userme_domain::{Email, Permission, User, as_typed};
use userme_web::{Form, redirect};

use crate::{
    context::PageContext,
    error::ConsoleError,
    response::{PageResult, render_with_error},
    session::StaffSession,
};

#[derive(Template)]
#[template(path = "invite.html")]
struct InvitePage<'a> {
    ctx: PageContext,
    sends_mail: bool,
    posted: &'a Form,
    error: Option<&'a ConsoleError>,
}

pub(super) async fn page(request: HttpRequest, staff: StaffSession) -> PageResult {
    staff.require(Permission::SupportUsers)?;
    show(&request, &staff, &Form::default(), None)
}

pub(super) async fn submit(request: HttpRequest, staff: StaffSession, body: Payload) -> PageResult {
    let posted = staff.read_form(body).await?;
    let ctx = staff.context(&request);
    match invite(&staff, &posted, &ctx).await {
        Ok(user) => Ok(redirect(&format!("{}?done=invite", ctx.user_path(&user.profile.sub)))),
        Err(error) => show(&request, &staff, &posted, Some(&error)),
    }
}

async fn invite(
    staff: &StaffSession,
    posted: &Form,
    ctx: &PageContext,
) -> Result<User, ConsoleError> {
    let invitations = staff.console.support.invitations().map_err(ConsoleError::of_invitation)?;
    let email = Email::parse(&as_typed(posted.get("email")))?;
    invitations
        .invite_email(&staff.actor(), email, posted.non_blank("name"), ctx.mail_language(posted))
        .await
        .map_err(ConsoleError::of_invitation)
}

fn show(
    request: &HttpRequest,
    staff: &StaffSession,
    posted: &Form,
    error: Option<&ConsoleError>,
) -> PageResult {
    let sends_mail = staff.console.support.invitations().is_ok();
    render_with_error(error, &InvitePage { ctx: staff.context(request), sends_mail, posted, error })
}
