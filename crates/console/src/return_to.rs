//! The page that someone asked for before they had signed in.
//!
//! A cookie keeps it, so it lasts through a second step, and through a sign-in by link.

use actix_web::{HttpRequest, HttpResponse, http::Method};
use userme_web::{Cookies, read_cookie, redirect};

use crate::ROOT;

const COOKIE: &str = "userme_console_return_to";
const LIFETIME_SECONDS: u32 = 15 * 60;
/// A browser drops a cookie of more than 4096 bytes, and encoding can triple this.
const MAX_BYTES: usize = 1300;
/// Not a download or a script's request, which a sign-in should not set off.
const SECTIONS: [&str; 8] =
    ["users", "groups", "new-user", "invite", "import", "token", "audit", "service-keys"];

/// Sends the browser to sign in, and remembers where it wanted to go.
pub(crate) fn ask_to_sign_in(request: &HttpRequest, cookies: &Cookies) -> HttpResponse {
    let mut response = redirect("/console/sign-in");
    let wanted = request.uri().path_and_query().map_or("", |wanted| wanted.as_str());
    if request.method() == Method::GET && is_page(wanted) {
        cookies.set_for(&mut response, COOKIE, wanted, LIFETIME_SECONDS);
    } else if read_cookie(request, COOKIE).is_some() && wanted.trim_end_matches('/') == ROOT {
        cookies.remove(&mut response, COOKIE);
    }
    response
}

/// Sends the browser on to the page that it had asked for, or else to the overview.
pub(crate) fn go_on(request: &HttpRequest, cookies: &Cookies) -> HttpResponse {
    let Some(wanted) = read_cookie(request, COOKIE) else { return redirect(ROOT) };
    let mut response = redirect(if is_page(&wanted) { &wanted } else { ROOT });
    cookies.remove(&mut response, COOKIE);
    response
}

fn is_page(target: &str) -> bool {
    let section = target.strip_prefix("/console/").and_then(|rest| rest.split(['/', '?']).next());
    section.is_some_and(|section| SECTIONS.contains(&section))
        && target.len() <= MAX_BYTES
        && target.bytes().all(|byte| byte.is_ascii_graphic())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_page_of_the_console_is_returned_to() {
        assert!(is_page("/console/users?q=%E5%BC%A0") && is_page("/console/users/a%2Fb"));
        for other in
            ["//app.example/console/users", "/console/export", "/console/users\r\nx: y", ""]
        {
            assert!(!is_page(other), "{other}");
        }
    }
}
