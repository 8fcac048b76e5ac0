//! A page that says one thing, and may ask for a confirmation.

use actix_web::http::StatusCode;
use askama::Template;

use crate::request::{PageRequest, PageResult};

#[derive(Template)]
#[template(path = "message.html")]
pub(crate) struct MessagePage<'a> {
    ctx: &'a PageRequest,
    title: String,
    text: String,
    confirmation: Option<Confirmation<'a>>,
    link: Option<Link>,
}

struct Confirmation<'a> {
    label: String,
    action: &'a str,
    fields: &'a [(&'a str, &'a str)],
}

struct Link {
    label: String,
    href: String,
}

impl<'a> MessagePage<'a> {
    pub(crate) fn new(ctx: &'a PageRequest, title: String, text: String) -> Self {
        Self { ctx, title, text, confirmation: None, link: None }
    }

    pub(crate) fn link(self, label: String, href: &str) -> Self {
        Self { link: Some(Link { label, href: href.to_owned() }), ..self }
    }

    /// Adds a button that posts `fields` and the CSRF token to `action`.
    pub(crate) fn confirm(
        self,
        label: String,
        action: &'a str,
        fields: &'a [(&'a str, &'a str)],
    ) -> Self {
        Self { confirmation: Some(Confirmation { label, action, fields }), ..self }
    }

    pub(crate) fn render(self, status: StatusCode) -> PageResult {
        let mut response = self.ctx.render(&self)?;
        *response.status_mut() = status;
        Ok(response)
    }
}
