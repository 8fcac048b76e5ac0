//! Two defences against cross-site request forgery: an origin check, and a token in each form.

use actix_web::HttpRequest;
use userme_domain::hex_digest;

use crate::form::Form;

#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("the request failed the CSRF check")]
#[non_exhaustive]
pub struct CsrfError;

/// Derived from a session's cookie, which another site can make a browser send but cannot read.
/// So no replica has to store it.
#[derive(Clone)]
pub struct CsrfToken(String);

impl CsrfToken {
    /// The name of the hidden form field. Forms that are open during an upgrade depend on it.
    pub const FIELD: &str = "form_key";

    pub fn for_session(session_token: &str) -> Self {
        Self(hex_digest(&["form", session_token]))
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// Fails unless the form carries this token.
    pub fn verify(&self, form: &Form) -> Result<(), CsrfError> {
        // Comparing digests keeps the comparison's timing from revealing the token.
        let matches = hex_digest(&[form.get(Self::FIELD)]) == hex_digest(&[&self.0]);
        matches.then_some(()).ok_or(CsrfError)
    }
}

/// Fails if the browser says that another origin sent this request, unless its method is safe.
/// This also protects sign-in forms, which have no session to derive a token from.
pub fn check_origin(request: &HttpRequest, public_origin: &str) -> Result<(), CsrfError> {
    if request.method().is_safe() {
        return Ok(());
    }
    let header =
        |name: &str| request.headers().get(name).map(|value| value.to_str().unwrap_or_default());
    let is_same_origin = match (header("sec-fetch-site"), header("origin")) {
        (Some(site), _) => site == "same-origin",
        (None, Some(origin)) => {
            origin == public_origin
                || origin.split_once("://").is_some_and(|(_, host)| Some(host) == header("host"))
        }
        // Browsers send at least one of the two, so this is a program.
        (None, None) => true,
    };
    is_same_origin.then_some(()).ok_or(CsrfError)
}

#[cfg(test)]
mod tests {
    use actix_web::test::TestRequest;

    use super::*;

    #[test]
    fn a_form_from_an_earlier_release_passes_in_its_own_session_alone() {
        let form = Form::parse(
            b"form_key=6323cdd06351f26ef7b6022ab3c94fb602428708cb692ed5818082b1524f797a",
        );
        assert_eq!(CsrfToken::for_session("mine").verify(&form), Ok(()));
        assert_eq!(CsrfToken::for_session("theirs").verify(&form), Err(CsrfError));
        assert_eq!(CsrfToken::for_session("mine").verify(&Form::default()), Err(CsrfError));
    }

    #[test]
    fn only_the_same_origin_may_post_and_any_may_get() {
        for (header, may_post) in [
            (("sec-fetch-site", "same-origin"), true),
            (("sec-fetch-site", "same-site"), false),
            (("origin", "https://id.example"), true),
            (("origin", "http://inner.example:8080"), true),
            (("origin", "https://other.example"), false),
            (("origin", "null"), false),
            (("user-agent", "curl"), true),
        ] {
            let passes = |request: TestRequest| {
                let request = request.insert_header(("host", "inner.example:8080"));
                let request = request.insert_header(header).to_http_request();
                check_origin(&request, "https://id.example").is_ok()
            };
            assert_eq!(passes(TestRequest::post()), may_post, "{header:?}");
            assert!(passes(TestRequest::get()), "{header:?}");
        }
    }
}
