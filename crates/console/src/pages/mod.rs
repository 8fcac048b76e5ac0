//! The console's routes, and the middleware around them.

mod audit;
mod bulk;
mod delete;
mod export;
mod groups;
mod import;
mod invite;
mod new_user;
mod overview;
mod second_step;
mod service_keys;
mod sign_in;
mod token;
mod upload;
mod user;
mod users;

use actix_web::{
    HttpMessage, HttpRequest, HttpResponse,
    dev::{Service, ServiceResponse},
    web::{Data, ServiceConfig, get, post, resource, scope, to},
};
use askama::Template;
use userme_web::{FormAction, Language, check_origin, security_headers};

use crate::{
    Console, ROOT, assets,
    context::PageContext,
    error::ConsoleError,
    response::{PageResult, render_with_error},
    return_to,
    session::StaffSession,
};

/// The address that opens the console with a link's `key`.
pub fn link(public_origin: &str, key: &str) -> String {
    format!("{public_origin}{ROOT}/link?key={key}")
}

pub fn mount(config: &mut ServiceConfig, console: &Data<Console>) {
    let pages = scope(ROOT)
        .app_data(console.clone())
        .service(resource(["", "/"]).route(get().to(overview::page)))
        .service(
            resource("/sign-in")
                .route(get().to(sign_in::page))
                .route(post().to(sign_in::by_password)),
        )
        .service(
            resource("/second-step")
                .route(get().to(second_step::page))
                .route(post().to(second_step::submit)),
        )
        .route("/link", get().to(sign_in::by_link))
        .route("/sign-out", post().to(sign_in::sign_out))
        .route("/users", get().to(users::page))
        .service(
            resource("/users/{sub}").route(get().to(user::page)).route(post().to(user::submit)),
        )
        .service(
            resource("/users/{sub}/delete")
                .route(get().to(delete::page))
                .route(post().to(delete::confirm)),
        )
        .service(
            resource("/new-user")
                .route(get().to(new_user::page))
                .route(post().to(new_user::create)),
        )
        .service(resource("/bulk").route(get().to(bulk::page)).route(post().to(bulk::submit)))
        .route("/groups", get().to(groups::page))
        .route("/new-groups", get().to(groups::warn_of_new))
        .service(resource("/invite").route(get().to(invite::page)).route(post().to(invite::submit)))
        .service(resource("/import").route(get().to(import::page)).route(post().to(import::run)))
        .route("/export", get().to(export::download))
        .service(resource("/token").route(get().to(token::page)).route(post().to(token::check)))
        .service(
            resource("/service-keys")
                .route(get().to(service_keys::page))
                .route(post().to(service_keys::submit)),
        )
        .route("/audit", get().to(audit::page))
        .configure(assets::mount)
        .default_service(to(async |_: StaffSession| -> PageResult { Err(ConsoleError::NotFound) }));
    let console = console.clone();
    let pages = pages.wrap_fn(move |request, pages| {
        let console = console.clone();
        let routed = match check_origin(request.request(), &console.public_origin) {
            Ok(()) => Ok(pages.call(request)),
            Err(error) => Err(request.error_response(ConsoleError::from(error))),
        };
        async move {
            let reply = match routed {
                Ok(reply) => reply.await?,
                Err(refusal) => refusal,
            };
            let (request, response) = reply.into_parts();
            let response = finish(&request, response, &console);
            Ok(ServiceResponse::new(request, response))
        }
    });
    config.service(pages.wrap(security_headers(FormAction::SameOrigin)));
}

#[derive(Template)]
#[template(path = "error.html")]
struct ErrorPage {
    ctx: PageContext,
    message: String,
}

/// Replaces an error with its page, and remembers a chosen language.
fn finish(request: &HttpRequest, response: HttpResponse, console: &Console) -> HttpResponse {
    let error = response
        .error()
        .map(|error| error.as_error::<ConsoleError>().cloned().unwrap_or(ConsoleError::Incomplete));
    let mut response = match error {
        None => response,
        Some(ConsoleError::Unauthenticated) => {
            return_to::ask_to_sign_in(request, &console.cookies())
        }
        Some(error) => {
            let admin = request.extensions().get::<StaffSession>().cloned();
            let ctx =
                admin.map_or_else(|| PageContext::of(request), |admin| admin.context(request));
            let page = ErrorPage { message: error.message(&ctx), ctx };
            render_with_error(Some(&error), &page).unwrap_or_else(HttpResponse::from_error)
        }
    };
    Language::remember_choice(request, &mut response, &console.cookies());
    response
}
