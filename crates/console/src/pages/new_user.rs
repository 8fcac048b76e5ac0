use actix_web::{HttpRequest, web::Payload};
use askama::Template;
use userme_domain::{Profile, Sub};
use userme_web::redirect;

use crate::{
    admin::Admin,
    fault::Fault,
    frame::Frame,
    profile_form::ProfileForm,
    response::{Reply, show_form},
};

#[derive(Template)]
#[template(path = "new_user.html")]
struct NewUser<'a> {
    t: Frame,
    form: ProfileForm,
    /// Chosen with the form, so that a form that is sent twice makes one user.
    sub: &'a str,
    fault: Option<&'a Fault>,
}

fn blank(t: &Frame) -> ProfileForm {
    ProfileForm::of(&Profile::new(Sub::generate()), t)
}

pub(super) async fn page(request: HttpRequest, admin: Admin) -> Reply {
    let t = admin.frame(&request);
    show_form(None, &NewUser { form: blank(&t), t, sub: Sub::generate().as_str(), fault: None })
}

pub(super) async fn create(request: HttpRequest, admin: Admin, body: Payload) -> Reply {
    let (t, posted) = (admin.frame(&request), admin.form(body).await?);
    let mut form = blank(&t);
    form.fill(&posted);
    let create = async || -> Result<_, Fault> {
        let sub = posted.non_blank("sub").map(Sub::parse).transpose()?;
        Ok(admin
            .console
            .edit
            .create(&admin.actor(), sub, form.patch(admin.console.region)?)
            .await?)
    };
    match create().await {
        Ok(user) => Ok(redirect(&format!("{}?done=create", t.user_path(&user.profile.sub)))),
        Err(fault) => show_form(
            Some(&fault),
            &NewUser { t, form, sub: posted.get("sub"), fault: Some(&fault) },
        ),
    }
}
