use actix_web::{
    HttpRequest,
    web::{Path, Payload},
};
use askama::Template;
use userme_app::{EditRequest, Page};
use userme_domain::{Device, Invalid, Password, Permission, Provider, Status, Sub, User};
use userme_ports::SignInRecord;
use userme_web::{Form, redirect};

use crate::{
    audit_rows::AuditRows,
    context::PageContext,
    error::ConsoleError,
    profile_form::ProfileForm,
    response::{PageResult, render_with_error},
    session::StaffSession,
    support_view::SupportView,
};

const RECENT: usize = 10;

#[derive(Template)]
#[template(path = "user.html")]
struct UserPage<'a> {
    ctx: PageContext,
    user: User,
    form: ProfileForm,
    group_ids: Vec<String>,
    devices: Vec<Device>,
    sign_ins: Page<(i64, SignInRecord)>,
    /// `None` for support, who may not read the trail.
    audit: Option<AuditRows>,
    support: SupportView,
    is_own: bool,
    posted: &'a Form,
    error: Option<&'a ConsoleError>,
}

pub(super) async fn page(
    request: HttpRequest,
    admin: StaffSession,
    sub: Path<String>,
) -> PageResult {
    user_page(&request, &admin, &Sub::parse(&sub)?, &Form::default(), None).await
}

/// Each form of the page posts here, with its `action`.
pub(super) async fn submit(
    request: HttpRequest,
    admin: StaffSession,
    sub: Path<String>,
    body: Payload,
) -> PageResult {
    let sub = Sub::parse(&sub)?;
    let posted = admin.read_form(body).await?;
    let ctx = admin.context(&request);
    match change(&admin, admin.edit_request(&sub), &posted, &ctx).await {
        Ok(()) => Ok(redirect(&format!("{}?done={}", ctx.user_path(&sub), posted.get("action")))),
        Err(error) => user_page(&request, &admin, &sub, &posted, Some(&error)).await,
    }
}

async fn change(
    admin: &StaffSession,
    mut request: EditRequest,
    posted: &Form,
    ctx: &PageContext,
) -> Result<(), ConsoleError> {
    let console = &admin.console;
    let action = posted.get("action");
    admin.require(match action {
        "block" | "unblock" | "unlock" | "note" | "invite" => Permission::SupportUsers,
        _ => Permission::Administer,
    })?;
    match action {
        "save" => {
            let user = console.find.get(&request.sub).await?;
            let mut form = ProfileForm::of(&user, ctx);
            form.fill(posted);
            if form.is_stale {
                return Err(ConsoleError::EditConflict);
            }
            request.if_version = Some(vec![user.profile.version()]);
            console.edit.update(&request, form.patch(console.region)?).await?
        }
        "block" => console.support.notes.block(&request, posted.get("reason")).await?,
        "unlock" => return Ok(console.support.lockouts.unlock(&request).await.map(drop)?),
        "note" => {
            return Ok(console.support.notes.add(&request, posted.get("text")).await.map(drop)?);
        }
        "remove-note" => {
            let number = posted.get("note").parse().map_err(|_| ConsoleError::NotFound)?;
            return Ok(console.support.notes.remove(&request, number).await.map(drop)?);
        }
        "invite" => {
            let invitations = console.support.invitations().map_err(ConsoleError::of_invitation)?;
            let invited = invitations.invite(&request, ctx.mail_language(posted)).await;
            invited.map_err(ConsoleError::of_invitation)?
        }
        "unblock" => console.edit.unblock(&request).await?,
        "sign-out" => console.edit.sign_out(&request).await?,
        "reset-mfa" => console.reset_factors.run(&request).await?,
        "password" => {
            let password = Password::chosen("password", posted.get("password").to_owned())?;
            console.passwords.set(&request, &password).await?
        }
        "link" => {
            let link =
                Provider::new(posted.get("provider").trim(), posted.get("provider_user_id").trim());
            // A second link would silently replace the first, and lose the user's id there.
            if console
                .find
                .get(&request.sub)
                .await?
                .profile
                .providers
                .iter()
                .any(|other| other.id == link.id)
            {
                return Err(ConsoleError::AlreadyLinked);
            }
            console.edit.link_provider(&request, &link).await?
        }
        "unlink" => console.edit.unlink_provider(&request, posted.get("linked")).await?,
        "end-device" => return Ok(console.devices.end(&request, posted.get("device")).await?),
        _ => return Err(Invalid::new("action", "is not known").into()),
    };
    Ok(())
}

async fn user_page(
    request: &HttpRequest,
    admin: &StaffSession,
    sub: &Sub,
    posted: &Form,
    error: Option<&ConsoleError>,
) -> PageResult {
    let console = &admin.console;
    let ctx = admin.context(request);
    let user = console.find.get(sub).await?;
    let mut form = ProfileForm::of(&user, &ctx);
    if posted.get("action") == "save" {
        form.fill(posted);
    }
    let group_ids = console.groups.suggestions().await?;
    let devices = console.devices.list(sub).await?;
    let sign_ins = console.history.list(sub, ctx.query.non_blank("sign_ins"), RECENT).await?;
    let audit = match ctx.is_administrator {
        true => Some(AuditRows::load(console, Some(sub.clone()), None, RECENT).await?),
        false => None,
    };
    let support = SupportView::load(admin, &user).await?;
    let is_own = *sub == admin.sub;
    render_with_error(
        error,
        &UserPage {
            ctx,
            user,
            form,
            group_ids,
            devices,
            sign_ins,
            audit,
            support,
            is_own,
            posted,
            error,
        },
    )
}
