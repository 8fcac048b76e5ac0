use serde::Deserialize;
use userme::{
    ApiError, SignInRequest,
    actix_web::{HttpResponse, web},
    app::authn::Authenticated,
    domain::{Provider, hex_digest},
};

#[derive(Deserialize)]
pub struct Badge {
    /// The 128 random bits on its chip, which are too many to guess.
    secret: String,
}

/// A badge is a link on its user, which holds only a digest of its secret.
pub fn link(secret: &str) -> Provider {
    Provider::new("badge", hex_digest(&[secret]))
}

pub async fn sign_in(
    request: SignInRequest,
    badge: web::Json<Badge>,
) -> Result<HttpResponse, ApiError> {
    let link = link(&badge.secret);
    let user = request.users().by_key(&link.key()).await?.ok_or_else(|| request.refuse())?;
    request.complete(Authenticated::by_link(user, &link, "badge")).await
}
