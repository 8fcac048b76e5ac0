use crate::{JwtSigner, TokenSigner};

/// `keys` rotates the keys of `signer`.
pub async fn jwt_signer(signer: &dyn JwtSigner, keys: &dyn TokenSigner) {
    let claims = r#"{"exp":1,"name":"安"}"#;
    let token = signer.sign_jwt("JWT", claims).await.unwrap();
    let other = signer.sign_jwt("logout+jwt", "{}").await.unwrap();
    keys.rotate().await.unwrap();
    assert_eq!(signer.verify_jwt(&token).await, Ok(Some(claims.into())), "expired, by an old key");

    let (signed, _) = token.rsplit_once('.').unwrap();
    let (_, signature) = other.rsplit_once('.').unwrap();
    for forged in [format!("{signed}.{signature}"), format!("{signed}."), "junk".into()] {
        assert_eq!(signer.verify_jwt(&forged).await, Ok(None));
    }
}
