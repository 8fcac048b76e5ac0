use actix_web::{
    HttpRequest, HttpResponse,
    web::{Data, Payload},
};
use askama::Template;
use userme_domain::Password;
use userme_web::{Form, redirect};

use crate::{
    Console, ROOT,
    context::PageContext,
    error::ConsoleError,
    response::{PageResult, render_with_error},
    session::{AdminSession, SESSION_COOKIE},
};

#[derive(Template)]
#[template(path = "sign_in.html")]
struct SignInPage<'a> {
    ctx: PageContext,
    name: &'a str,
    error: Option<&'a ConsoleError>,
}

fn sign_in_page(request: &HttpRequest, name: &str, error: Option<&ConsoleError>) -> PageResult {
    render_with_error(error, &SignInPage { ctx: PageContext::of(request), name, error })
}

pub(super) async fn page(request: HttpRequest) -> PageResult {
    sign_in_page(&request, "", None)
}

pub(super) async fn by_password(
    request: HttpRequest,
    console: Data<Console>,
    body: Payload,
) -> PageResult {
    let posted = Form::read(body).await?;
    let password = Password::offered(posted.get("password").to_owned())?;
    match console
        .access
        .sign_in(posted.get("username"), &password, &(console.origin_of)(&request))
        .await
    {
        Ok(token) => Ok(signed_in(&console, &token)),
        Err(error) => sign_in_page(&request, posted.get("username"), Some(&error.into())),
    }
}

pub(super) async fn by_link(request: HttpRequest, console: Data<Console>) -> PageResult {
    let query = Form::from_query(&request);
    match console.access.follow(query.get("key"), &(console.origin_of)(&request)).await? {
        Some(token) => Ok(signed_in(&console, &token)),
        None => sign_in_page(&request, "", Some(&ConsoleError::InvalidLink)),
    }
}

pub(super) async fn sign_out(admin: AdminSession, body: Payload) -> PageResult {
    admin.read_form(body).await?;
    admin.console.access.sign_out(&admin.token).await?;
    let mut response = redirect("/console/sign-in");
    admin.console.cookies().remove(&mut response, SESSION_COOKIE);
    Ok(response)
}

fn signed_in(console: &Console, token: &str) -> HttpResponse {
    let mut response = redirect(ROOT);
    console.cookies().set(&mut response, SESSION_COOKIE, token);
    response
}
