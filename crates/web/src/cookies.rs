//! Cookies that scripts cannot read, and that other sites' forms do not carry.

use std::borrow::Cow;

use actix_web::{
    HttpRequest, HttpResponse,
    cookie_0_18::{Cookie, SameSite, time::Duration},
    http::header::{self, HeaderMap, HeaderValue},
};
use percent_encoding::percent_decode_str;

/// The value of the first cookie with exactly this name.
pub fn read_cookie(request: &HttpRequest, name: &str) -> Option<String> {
    SentCookies::from(request.headers()).get(name).map(Cow::into_owned)
}

/// A copy of a request's cookies.
///
/// `HttpRequest::cookie_0_18` finds nothing if another app on the domain has set a cookie that is
/// not UTF-8. It also decodes names, which would let a subdomain forge a `__Host-` cookie.
pub struct SentCookies(String);

impl From<&HeaderMap> for SentCookies {
    fn from(headers: &HeaderMap) -> Self {
        let mut all = String::new();
        for bytes in headers.get_all(header::COOKIE).map(HeaderValue::as_bytes) {
            all.push_str(if all.is_empty() { "" } else { ";" });
            // Forward auth runs this on every request, and the lossy decoder goes byte by byte.
            match str::from_utf8(bytes) {
                Ok(text) => all.push_str(text),
                Err(_) => all.push_str(&String::from_utf8_lossy(bytes)),
            }
        }
        Self(all)
    }
}

impl SentCookies {
    /// The value of the first cookie with exactly this name.
    pub fn get(&self, name: &str) -> Option<Cow<'_, str>> {
        let cookie =
            Cookie::split_parse(&*self.0).flatten().find(|cookie| cookie.name() == name)?;
        Some(match cookie.value_raw()? {
            plain if !plain.contains('%') => plain.into(),
            encoded => percent_decode_str(encoded).decode_utf8_lossy(),
        })
    }
}

/// Sets `HttpOnly`, `SameSite=Lax` cookies for the pages under one path.
#[derive(Debug, Clone, Copy)]
pub struct Cookies {
    path: &'static str,
    secure: bool,
}

impl Cookies {
    /// The cookies are `Secure` if `public_origin` is an `https` address.
    pub fn new(public_origin: &str, path: &'static str) -> Self {
        Self { path, secure: public_origin.starts_with("https:") }
    }

    /// Sets a cookie that lasts until the browser closes.
    pub fn set(&self, response: &mut HttpResponse, name: &str, value: &str) {
        self.append(response, Cookie::new(name, value));
    }

    /// Sets a cookie that lasts for `seconds`.
    pub fn set_for(&self, response: &mut HttpResponse, name: &str, value: &str, seconds: u32) {
        let max_age = Duration::seconds(seconds.into());
        self.append(response, Cookie::build((name, value)).max_age(max_age).build());
    }

    pub fn remove(&self, response: &mut HttpResponse, name: &str) {
        self.set_for(response, name, "", 0);
    }

    fn append(&self, response: &mut HttpResponse, mut cookie: Cookie<'_>) {
        cookie.set_path(self.path);
        cookie.set_http_only(true);
        cookie.set_same_site(SameSite::Lax);
        cookie.set_secure(self.secure);
        match HeaderValue::try_from(with_path_first(&cookie.encoded().to_string())) {
            Ok(value) => response.headers_mut().append(header::SET_COOKIE, value),
            Err(cause) => tracing::error!(name = cookie.name(), %cause, "cannot set a cookie"),
        }
    }
}

/// Keeps the released order of attributes, for scripts and proxy rules that match the header's text.
fn with_path_first(header: &str) -> String {
    let mut parts: Vec<&str> = header.split("; ").collect();
    parts[1..].sort_by_key(|attribute| !attribute.starts_with("Path="));
    parts.join("; ")
}

#[cfg(test)]
mod tests {
    use actix_web::test::TestRequest;

    use super::*;

    fn read(header: &[u8], name: &str) -> Option<String> {
        let value = HeaderValue::from_bytes(header).unwrap();
        let request = TestRequest::default().insert_header((header::COOKIE, value));
        read_cookie(&request.to_http_request(), name)
    }

    fn written(write: impl Fn(&mut HttpResponse)) -> String {
        let mut response = HttpResponse::Ok().finish();
        write(&mut response);
        response.headers().get(header::SET_COOKIE).unwrap().to_str().unwrap().to_owned()
    }

    #[test]
    fn a_cookie_is_found_by_its_exact_name_among_malformed_ones() {
        assert_eq!(read(b"gbk=\xd6\xd0; flag; ids=1; id=2; id=3", "id").unwrap(), "2");
        assert_eq!(read(b"%5F%5FHost-id=1", "__Host-id"), None);
    }

    #[test]
    fn cookies_may_come_in_several_headers() {
        let request =
            ["a=1", "", "b=2; a=3"].iter().fold(TestRequest::default(), |request, text| {
                request.append_header((header::COOKIE, *text))
            });
        let cookies = SentCookies::from(request.to_http_request().headers());
        assert_eq!(
            (cookies.get("a").unwrap(), cookies.get("b").unwrap()),
            ("1".into(), "2".into())
        );
    }

    #[test]
    fn cookies_are_secure_under_https_and_can_be_removed() {
        let plain = Cookies::new("http://id.example", "/a");
        let secure = Cookies::new("https://id.example", "/a");
        assert_eq!(
            written(|response| plain.set(response, "id", "x-_1")),
            "id=x-_1; Path=/a; HttpOnly; SameSite=Lax"
        );
        assert_eq!(
            written(|response| secure.remove(response, "id")),
            "id=; Path=/a; HttpOnly; SameSite=Lax; Secure; Max-Age=0"
        );
    }

    #[test]
    fn a_value_cannot_add_an_attribute_and_comes_back_whole() {
        let value = "x; Domain=example\r\n100% 中";
        let header = written(|response| Cookies::new("", "/").set(response, "id", value));
        assert_eq!(read(header.split(';').next().unwrap().as_bytes(), "id").unwrap(), value);
    }
}
