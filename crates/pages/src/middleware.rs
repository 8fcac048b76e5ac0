//! What happens around every handler: errors become pages, and a new browser gets its cookies.

use actix_web::{
    Error, HttpMessage, HttpRequest, HttpResponse, ResponseError,
    body::BoxBody,
    dev::{ServiceRequest, ServiceResponse},
    middleware::Next,
    web::Data,
};
use userme_web::{Cookies, FormError, Language, redirect};

use crate::{
    ROOT,
    cookies::{Cookie, DEVICE_LIFETIME},
    error::PageError,
    message_page::MessagePage,
    request::{NewDevice, PageRequest, PageResult},
    services::Pages,
    sign_in_link::SignInLink,
};

pub(crate) async fn around(
    pages: Data<Pages>,
    request: ServiceRequest,
    next: Next<BoxBody>,
) -> Result<ServiceResponse, Error> {
    // The router decodes `/%61ccount`, but the server would take it for the API and allow CORS.
    let rest = request.path().strip_prefix(ROOT);
    if !rest.is_some_and(|rest| rest.is_empty() || rest.starts_with('/')) {
        return Ok(request.into_response(HttpResponse::NotFound()));
    }
    let (request, response) = next.call(request).await?.into_parts();
    let error = response.error().map(|error| {
        error.as_error::<PageError>().cloned().unwrap_or(PageError::Form(FormError::Incomplete))
    });
    let mut response = match error {
        Some(error) => answer(&PageRequest::new(&request, &pages), &error)?,
        None => response,
    };
    remember_browser(&request, &mut response, &pages);
    Ok(ServiceResponse::new(request, response))
}

fn answer(ctx: &PageRequest, error: &PageError) -> PageResult {
    error.log();
    let here = ctx.here();
    let page = MessagePage::new(ctx, ctx.t("error-title"), error.message(ctx));
    match error {
        PageError::Unauthenticated => Ok(redirect(&SignInLink::to(&here).url())),
        PageError::Unconfirmed => {
            let mut response = redirect(&ctx.confirm_url());
            Cookie::SUDO.remove(&mut response, &ctx.pages);
            Ok(response)
        }
        PageError::Csrf | PageError::Form(_) | PageError::Store(_) => {
            page.link(ctx.t("try-again"), &here).render(error.status_code())
        }
        _ => page.link(ctx.t("account-title"), ROOT).render(error.status_code()),
    }
}

fn remember_browser(request: &HttpRequest, response: &mut HttpResponse, pages: &Pages) {
    Language::remember_choice(request, response, &Cookies::new(&pages.public_origin, ROOT));
    // Another site's POST comes without our cookies, and must not replace the one that the browser has.
    if request.method().is_safe()
        && let Some(NewDevice(secret)) = request.extensions().get::<NewDevice>()
    {
        Cookie::DEVICE.set(response, pages, secret, DEVICE_LIFETIME);
    }
}
