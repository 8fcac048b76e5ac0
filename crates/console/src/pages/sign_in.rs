use actix_web::{
    HttpRequest,
    web::{Data, Payload},
};
use askama::Template;
use userme_app::authn::Outcome;
use userme_domain::Password;
use userme_web::{Form, redirect};

use crate::{
    Console,
    context::PageContext,
    error::ConsoleError,
    response::{PageResult, render_with_error},
    return_to,
    session::{CHALLENGE_COOKIE, SESSION_COOKIE, StaffSession},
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
    let name = posted.get("username");
    let outcome = console.access.by_password(name, &password, &(console.origin_of)(&request)).await;
    respond(&request, &console, name, outcome.map_err(Into::into))
}

pub(super) async fn by_link(request: HttpRequest, console: Data<Console>) -> PageResult {
    let query = Form::from_query(&request);
    let outcome = console.access.by_link(query.get("key"), &(console.origin_of)(&request)).await;
    let outcome =
        outcome.map_err(Into::into).and_then(|found| found.ok_or(ConsoleError::InvalidLink));
    respond(&request, &console, "", outcome)
}

pub(super) async fn sign_out(admin: StaffSession, body: Payload) -> PageResult {
    admin.read_form(body).await?;
    admin.console.access.sign_out(&admin.token).await?;
    let mut response = redirect("/console/sign-in");
    admin.console.cookies().remove(&mut response, SESSION_COOKIE);
    Ok(response)
}

pub(super) fn respond(
    request: &HttpRequest,
    console: &Console,
    name: &str,
    outcome: Result<Outcome, ConsoleError>,
) -> PageResult {
    match outcome {
        Ok(Outcome::ConsoleSession(token)) => {
            let mut response = return_to::go_on(request, &console.cookies());
            console.cookies().set(&mut response, SESSION_COOKIE, &token);
            Ok(response)
        }
        Ok(Outcome::Challenge(challenge)) if challenge.is_for_factors() => {
            let mut response = redirect("/console/second-step");
            console.cookies().set(&mut response, CHALLENGE_COOKIE, &challenge.token);
            Ok(response)
        }
        Ok(_) => sign_in_page(request, name, Some(&ConsoleError::Challenged)),
        Err(error) => sign_in_page(request, name, Some(&error)),
    }
}
