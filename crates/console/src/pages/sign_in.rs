use actix_web::{
    HttpRequest, HttpResponse,
    web::{Data, Payload},
};
use askama::Template;
use userme_domain::Password;
use userme_web::{Form, redirect};

use crate::{
    Console, ROOT,
    admin::{Admin, VISIT_COOKIE},
    fault::Fault,
    frame::Frame,
    response::{Reply, show_form},
};

#[derive(Template)]
#[template(path = "sign_in.html")]
struct SignInPage<'a> {
    t: Frame,
    name: &'a str,
    fault: Option<&'a Fault>,
}

fn form(request: &HttpRequest, name: &str, fault: Option<&Fault>) -> Reply {
    show_form(fault, &SignInPage { t: Frame::of(request), name, fault })
}

pub(super) async fn page(request: HttpRequest) -> Reply {
    form(&request, "", None)
}

pub(super) async fn by_password(
    request: HttpRequest,
    console: Data<Console>,
    body: Payload,
) -> Reply {
    let posted = Form::read(body).await?;
    let password = Password::offered(posted.get("password").to_owned())?;
    match console
        .access
        .sign_in(posted.get("username"), &password, &(console.origin_of)(&request))
        .await
    {
        Ok(key) => Ok(signed_in(&console, &key)),
        Err(error) => form(&request, posted.get("username"), Some(&error.into())),
    }
}

pub(super) async fn by_link(request: HttpRequest, console: Data<Console>) -> Reply {
    let query = Form::from_query(&request);
    match console.access.follow(query.get("key"), &(console.origin_of)(&request)).await? {
        Some(key) => Ok(signed_in(&console, &key)),
        None => form(&request, "", Some(&Fault::DeadLink)),
    }
}

pub(super) async fn out(admin: Admin, body: Payload) -> Reply {
    admin.form(body).await?;
    admin.console.access.sign_out(&admin.key).await?;
    let mut response = redirect("/console/sign-in");
    admin.console.cookies().remove(&mut response, VISIT_COOKIE);
    Ok(response)
}

fn signed_in(console: &Console, key: &str) -> HttpResponse {
    let mut response = redirect(ROOT);
    console.cookies().set(&mut response, VISIT_COOKIE, key);
    response
}
