//! URL-encoded forms and query strings.

use std::time::Duration;

use actix_web::{HttpRequest, web::Payload};

/// Enough for the largest valid profile, percent-encoded.
pub const MAX_FORM_BYTES: usize = 1 << 20;
const FORM_TIMEOUT: Duration = Duration::from_secs(10);

#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum FormError {
    #[error("the form is larger than {MAX_FORM_BYTES} bytes")]
    TooLarge,
    #[error("the form did not arrive whole")]
    Incomplete,
}

/// Fields in the order they were sent. It is not `Debug`, because it may hold a password.
#[derive(Default)]
pub struct Form(Vec<(String, String)>);

impl Form {
    pub fn parse(text: &[u8]) -> Self {
        Self(form_urlencoded::parse(text).into_owned().collect())
    }

    pub fn from_query(request: &HttpRequest) -> Self {
        Self::parse(request.query_string().as_bytes())
    }

    /// Reads a body of at most [`MAX_FORM_BYTES`], within 10 seconds.
    pub async fn read(body: Payload) -> Result<Self, FormError> {
        match tokio::time::timeout(FORM_TIMEOUT, body.to_bytes_limited(MAX_FORM_BYTES)).await {
            Ok(Ok(Ok(bytes))) => Ok(Self::parse(&bytes)),
            Ok(Err(_)) => Err(FormError::TooLarge),
            _ => Err(FormError::Incomplete),
        }
    }

    pub fn push(&mut self, name: String, value: String) {
        self.0.push((name, value));
    }

    pub fn pairs(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.iter().map(|(name, value)| (name.as_str(), value.as_str()))
    }

    /// The field's first value, or an empty string if it is absent.
    pub fn get(&self, name: &str) -> &str {
        self.pairs().find(|(field, _)| *field == name).map_or("", |(_, value)| value)
    }

    /// The field's trimmed value, or `None` if it is absent or blank.
    pub fn non_blank(&self, name: &str) -> Option<&str> {
        Some(self.get(name).trim()).filter(|value| !value.is_empty())
    }

    /// Whether the field is present and not blank, as a ticked checkbox is.
    pub fn has(&self, name: &str) -> bool {
        self.non_blank(name).is_some()
    }
}

#[cfg(test)]
mod tests {
    use actix_web::{FromRequest, test::TestRequest};

    use super::*;

    async fn read(body: String) -> Result<Form, FormError> {
        let (request, mut payload) = TestRequest::post().set_payload(body).to_http_parts();
        Form::read(Payload::from_request(&request, &mut payload).await.unwrap()).await
    }

    #[actix_web::test]
    async fn a_form_is_read_up_to_its_limit() {
        let largest = format!("name=+a%26b+&blank=+&pad={}", "x".repeat(MAX_FORM_BYTES - 25));
        let form = read(largest.clone()).await.unwrap();
        assert_eq!((form.get("name"), form.non_blank("name")), (" a&b ", Some("a&b")));
        assert!(!form.has("blank") && !form.has("absent"));
        assert_eq!(read(largest + "x").await.err(), Some(FormError::TooLarge));
    }
}
