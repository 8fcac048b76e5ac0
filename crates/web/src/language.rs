//! Which language a request is answered in.

use actix_web::{
    HttpRequest, HttpResponse,
    http::header::{AcceptLanguage, Header},
};

use crate::{
    cookies::{Cookies, read_cookie},
    form::Form,
};

const COOKIE: &str = "userme_language";
const COOKIE_SECONDS: u32 = 365 * 24 * 3600;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Language {
    #[default]
    English,
    Chinese,
}

impl Language {
    pub const ALL: &[Self] = &[Self::English, Self::Chinese];
    /// The query parameter that chooses a language by its [`code`](Self::code).
    pub const PARAMETER: &str = "lang";

    /// Chosen by the query, else by the cookie of an earlier choice, else by `Accept-Language`.
    pub fn of(request: &HttpRequest) -> Self {
        let in_query = Form::from_query(request).non_blank(Self::PARAMETER).map(str::to_owned);
        let language = match in_query.or_else(|| read_cookie(request, COOKIE)) {
            Some(code) => Self::from_code(&code),
            None => Self::accepted_by(request),
        };
        language.unwrap_or_default()
    }

    /// If the request's query chose a language, keeps that choice in a cookie for a year.
    pub fn remember_choice(request: &HttpRequest, response: &mut HttpResponse, cookies: &Cookies) {
        if Form::from_query(request).has(Self::PARAMETER) {
            cookies.set_for(response, COOKIE, Self::of(request).code(), COOKIE_SECONDS);
        }
    }

    /// The ISO 639-1 code.
    pub fn code(self) -> &'static str {
        match self {
            Self::English => "en",
            Self::Chinese => "zh",
        }
    }

    /// The BCP 47 tag, for HTML's `lang` attribute.
    pub fn tag(self) -> &'static str {
        match self {
            Self::English => "en",
            Self::Chinese => "zh-CN",
        }
    }

    /// The language's name for itself.
    pub fn native_name(self) -> &'static str {
        match self {
            Self::English => "English",
            Self::Chinese => "中文",
        }
    }

    /// The languages that a page in this one offers to switch to.
    pub fn others(self) -> impl Iterator<Item = Self> {
        Self::ALL.iter().copied().filter(move |other| *other != self)
    }

    fn from_code(code: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|language| language.code() == code)
    }

    fn accepted_by(request: &HttpRequest) -> Option<Self> {
        let ranked = AcceptLanguage::parse(request).ok()?.ranked();
        ranked.iter().find_map(|choice| Self::from_code(choice.item()?.primary_language()))
    }
}

#[cfg(test)]
mod tests {
    use actix_web::test::TestRequest;

    use super::{Language::*, *};

    #[test]
    fn the_query_outranks_the_cookie_which_outranks_the_browser() {
        for (uri, cookie, accepted, expected) in [
            ("/", "", "", English),
            ("/", "", "fr, en;q=0.5, zh-TW;q=0.8", Chinese),
            ("/", "userme_language=en", "zh", English),
            ("/?lang=zh", "userme_language=en", "en", Chinese),
            ("/?lang=xx", "userme_language=zh", "zh", English),
        ] {
            let request = TestRequest::with_uri(uri)
                .insert_header(("cookie", cookie))
                .insert_header(("accept-language", accepted));
            assert_eq!(Language::of(&request.to_http_request()), expected, "{uri} {accepted}");
        }
    }
}
