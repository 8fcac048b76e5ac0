use actix_web::{
    HttpRequest,
    web::{Path, Payload},
};
use askama::Template;
use userme_app::{EditRequest, Page};
use userme_domain::{Device, Invalid, Password, Provider, Status, Sub, User};
use userme_ports::SignInRecord;
use userme_web::{Form, redirect};

use crate::{
    admin::Admin,
    fault::Fault,
    frame::Frame,
    profile_form::ProfileForm,
    response::{Reply, show_form},
    trail::Trail,
};

const RECENT: usize = 10;

#[derive(Template)]
#[template(path = "user.html")]
struct UserPage<'a> {
    t: Frame,
    user: User,
    form: ProfileForm,
    devices: Vec<Device>,
    sign_ins: Page<(i64, SignInRecord)>,
    audit: Trail,
    is_own: bool,
    posted: &'a Form,
    fault: Option<&'a Fault>,
}

pub(super) async fn page(request: HttpRequest, admin: Admin, sub: Path<String>) -> Reply {
    render(&request, &admin, &Sub::parse(&sub)?, &Form::default(), None).await
}

/// Each form of the page posts here, with its `action`.
pub(super) async fn act(
    request: HttpRequest,
    admin: Admin,
    sub: Path<String>,
    body: Payload,
) -> Reply {
    let (sub, posted) = (Sub::parse(&sub)?, admin.form(body).await?);
    let t = admin.frame(&request);
    match change(&admin, admin.edit_of(&sub), &posted, &t).await {
        Ok(()) => Ok(redirect(&format!("{}?done={}", t.user_path(&sub), posted.get("action")))),
        Err(fault) => render(&request, &admin, &sub, &posted, Some(&fault)).await,
    }
}

async fn change(
    admin: &Admin,
    mut request: EditRequest,
    posted: &Form,
    t: &Frame,
) -> Result<(), Fault> {
    let console = &admin.console;
    match posted.get("action") {
        "save" => {
            let profile = console.find.get(&request.sub).await?.profile;
            let mut form = ProfileForm::of(&profile, t);
            form.fill(posted);
            if form.is_stale {
                return Err(Fault::Changed);
            }
            request.if_version = Some(vec![profile.version()]);
            console.edit.update(&request, form.patch(console.region)?).await?
        }
        "block" => console.edit.block(&request).await?,
        "unblock" => console.edit.unblock(&request).await?,
        "sign-out" => console.edit.sign_out(&request).await?,
        "password" => {
            let password = Password::chosen("password", posted.get("password").to_owned())?;
            console.passwords.set(&request, &password).await?
        }
        "link" => {
            let link =
                Provider::new(posted.get("provider").trim(), posted.get("provider_user_id").trim());
            // Linking would replace the other, whose id no one could then look up.
            if console
                .find
                .get(&request.sub)
                .await?
                .profile
                .providers
                .iter()
                .any(|other| other.id == link.id)
            {
                return Err(Fault::Linked);
            }
            console.edit.link_provider(&request, &link).await?
        }
        "unlink" => console.edit.unlink_provider(&request, posted.get("linked")).await?,
        "end-device" => return Ok(console.devices.end(&request, posted.get("device")).await?),
        _ => return Err(Invalid::new("action", "is not known").into()),
    };
    Ok(())
}

async fn render(
    request: &HttpRequest,
    admin: &Admin,
    sub: &Sub,
    posted: &Form,
    fault: Option<&Fault>,
) -> Reply {
    let (console, t) = (&admin.console, admin.frame(request));
    let user = console.find.get(sub).await?;
    let mut form = ProfileForm::of(&user.profile, &t);
    if posted.get("action") == "save" {
        form.fill(posted);
    }
    let devices = console.devices.list(sub).await?;
    let sign_ins = console.history.list(sub, t.query.non_blank("sign_ins"), RECENT).await?;
    let audit = Trail::load(console, Some(sub.clone()), None, RECENT).await?;
    let is_own = *sub == admin.sub;
    show_form(fault, &UserPage { t, user, form, devices, sign_ins, audit, is_own, posted, fault })
}
