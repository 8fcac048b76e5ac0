//! The pages' routes.

mod account;
mod apps;
mod code_form;
mod code_sign_in;
mod confirm;
mod contact;
mod delete;
mod demo;
mod factors;
mod history;
mod passkey;
mod password;
mod provider;
mod recovery_codes;
mod reset;
mod second_step;
mod session;
mod sign_in;
mod sign_out;
mod sign_up;

use actix_web::{
    middleware::from_fn,
    web::{Data, ServiceConfig, get, post, resource, scope, to},
};
use userme_web::{FormAction, security_headers};

use crate::{ROOT, assets, error::PageError, middleware, request::PageResult, services::Pages};

/// A page with a form, which is posted to the page's own address.
macro_rules! form_page {
    ($path:expr, $page:path, $submit:path) => {
        resource($path).route(get().to($page)).route(post().to($submit))
    };
}

pub fn mount(config: &mut ServiceConfig, pages: &Data<Pages>) {
    let routes = scope(ROOT)
        .app_data(pages.clone())
        .service(form_page!("/sign-in", sign_in::page, sign_in::submit))
        .service(form_page!("/sign-out", sign_out::page, sign_out::submit))
        .service(form_page!("/code", code_sign_in::page, code_sign_in::submit))
        .service(form_page!("/sign-up", sign_up::page, sign_up::submit))
        .service(form_page!("/reset", reset::page, reset::submit))
        .service(form_page!("/second-step", second_step::page, second_step::submit))
        .route("/callback/{provider}", get().to(provider::callback))
        .service(form_page!(["", "/"], account::page, account::submit))
        .service(form_page!("/confirm", confirm::page, confirm::submit))
        .service(form_page!("/confirm/code", confirm::code_page, confirm::submit_code))
        .service(form_page!("/password", password::page, password::submit))
        .service(form_page!(["/email", "/phone"], contact::page, contact::submit))
        .service(form_page!("/delete", delete::page, delete::submit))
        .service(form_page!("/factors", factors::page, factors::submit))
        .service(form_page!("/factors/app", factors::app_page, factors::submit_app))
        .route("/history", get().to(history::page))
        .route("/demo", get().to(demo::page))
        .service(form_page!("/authorize", apps::authorize::page, apps::authorize::submit))
        .service(form_page!("/end-session", apps::end_session::page, apps::end_session::submit))
        .route("/end-session/confirm", post().to(apps::end_session::confirm))
        .route("/enter", get().to(apps::enter::page))
        .route("/pages.css", get().to(assets::stylesheet))
        .route("/passkeys.js", get().to(assets::passkeys))
        .route("/logo", get().to(assets::logo))
        .default_service(to(async || -> PageResult { Err(PageError::NotFound) }));
    config.service(
        routes.wrap(from_fn(middleware::around)).wrap(security_headers(FormAction::Anywhere)),
    );
}
