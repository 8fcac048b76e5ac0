//! The pages' cookies.

use actix_web::{HttpRequest, HttpResponse};
use chrono::TimeDelta;
use userme_web::{Cookies, read_cookie};

use crate::{ROOT, services::Pages};

/// The longest that browsers keep a cookie.
pub(crate) const DEVICE_LIFETIME: TimeDelta = TimeDelta::days(400);

/// Under `https` a cookie's name starts with `__Host-`, so that no app on a neighbouring subdomain
/// can set it. That prefix needs the path `/`.
#[derive(Clone, Copy)]
pub(crate) struct Cookie(&'static str);

impl Cookie {
    pub(crate) const SESSION: Self = Self("userme_session");
    /// A random secret. The browser's device id, and its CSRF token before sign-in, derive from it.
    pub(crate) const DEVICE: Self = Self("userme_device");
    /// The session's sudo token, once the user has confirmed who they are.
    pub(crate) const SUDO: Self = Self("userme_sudo");
    /// Names a sign-in, or a confirmation, that waits for its second factor.
    pub(crate) const CHALLENGE: Self = Self("userme_challenge");

    pub(crate) fn read(self, request: &HttpRequest, pages: &Pages) -> Option<String> {
        read_cookie(request, &self.scoped(pages).0).filter(|value| !value.is_empty())
    }

    pub(crate) fn set(
        self,
        response: &mut HttpResponse,
        pages: &Pages,
        value: &str,
        lifetime: TimeDelta,
    ) {
        let (name, cookies) = self.scoped(pages);
        cookies.set_for(response, &name, value, lifetime.num_seconds().try_into().unwrap_or(0));
    }

    pub(crate) fn remove(self, response: &mut HttpResponse, pages: &Pages) {
        let (name, cookies) = self.scoped(pages);
        cookies.remove(response, &name);
    }

    fn scoped(self, pages: &Pages) -> (String, Cookies) {
        let origin = &pages.public_origin;
        match origin.starts_with("https:") {
            true => (format!("__Host-{}", self.0), Cookies::new(origin, "/")),
            false => (self.0.to_owned(), Cookies::new(origin, ROOT)),
        }
    }
}
