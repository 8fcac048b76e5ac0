//! Asks for the second factor of a sign-in, or has an administrator add the one that they must have.

use actix_web::{
    HttpRequest,
    web::{Data, Payload},
};
use askama::Template;
use userme_app::{
    authn::{Answer, Answered, Outcome, Question, SecondStep},
    mfa::PasskeyAnswer,
};
use userme_ports::Language;
use userme_web::{Form, passkey_prompt, read_cookie};

use super::sign_in::respond;
use crate::{
    Console,
    context::PageContext,
    error::ConsoleError,
    response::{PageResult, render, render_with_error},
    session::{CHALLENGE_COOKIE, SESSION_COOKIE},
};

#[derive(Template)]
#[template(path = "second_step.html")]
struct SecondStepPage<'a> {
    ctx: PageContext,
    question: Question,
    error: Option<&'a ConsoleError>,
}

#[derive(Template)]
#[template(path = "recovery_codes.html")]
struct RecoveryCodesPage<'a> {
    ctx: PageContext,
    codes: &'a [String],
}

pub(super) async fn page(request: HttpRequest, console: Data<Console>) -> PageResult {
    show(&request, &console, None).await
}

pub(super) async fn submit(
    request: HttpRequest,
    console: Data<Console>,
    body: Payload,
) -> PageResult {
    let posted = Form::read(body).await?;
    match answer(&request, &console, &posted).await {
        Err(error) if error.field() == "mfa_token" => respond(&request, &console, "", Err(error)),
        Err(error) => show(&request, &console, Some(error)).await,
        response => response,
    }
}

async fn answer(request: &HttpRequest, console: &Console, posted: &Form) -> PageResult {
    let (second_step, token) = challenge(request, console)?;
    if posted.has("passkey_prompt") {
        let prompt = second_step.ask_for_passkey(&token).await?;
        return Ok(passkey_prompt(&prompt.ceremony, &prompt.options));
    }
    let answer = match posted.non_blank("credential") {
        Some(response) => {
            Answer::Passkey(PasskeyAnswer { ceremony: posted.get("ceremony"), response })
        }
        None => Answer::Code(posted.get("code")),
    };
    let ctx = PageContext::of(request);
    let language = match ctx.language() {
        userme_web::Language::Chinese => Language::Chinese,
        _ => Language::English,
    };
    match second_step.answer(&token, answer, &(console.origin_of)(request), language).await? {
        Answered { outcome: Outcome::ConsoleSession(key), recovery_codes: Some(codes), .. } => {
            let mut response = render(&RecoveryCodesPage { ctx, codes: codes.reveal() })?;
            console.cookies().set(&mut response, SESSION_COOKIE, &key);
            Ok(response)
        }
        Answered { outcome, .. } => respond(request, console, "", Ok(outcome)),
    }
}

async fn show(request: &HttpRequest, console: &Console, error: Option<ConsoleError>) -> PageResult {
    let (second_step, token) = challenge(request, console)?;
    match second_step.question(&token).await {
        Ok(question) => {
            let error = error.as_ref();
            render_with_error(
                error,
                &SecondStepPage { ctx: PageContext::of(request), question, error },
            )
        }
        Err(over) => respond(request, console, "", Err(error.unwrap_or(over.into()))),
    }
}

fn challenge<'a>(
    request: &HttpRequest,
    console: &'a Console,
) -> Result<(&'a SecondStep, String), ConsoleError> {
    let token = read_cookie(request, CHALLENGE_COOKIE);
    console.second_step.as_ref().zip(token).ok_or(ConsoleError::Unauthenticated)
}
