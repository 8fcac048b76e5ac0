//! Tencent Cloud's request signature, TC3-HMAC-SHA256.

use aws_lc_rs::hmac;
use sha2::{Digest, Sha256};
use userme_domain::Timestamp;

pub(super) const CONTENT_TYPE: &str = "application/json; charset=utf-8";

/// The `Authorization` header of a POST to `/`.
pub(super) fn authorization(
    secret_id: &str,
    secret_key: &str,
    service: &str,
    host: &str,
    now: Timestamp,
    body: &str,
) -> String {
    let hash = |text: &str| hex::encode(Sha256::digest(text));
    let canonical = format!(
        "POST\n/\n\ncontent-type:{CONTENT_TYPE}\nhost:{host}\n\ncontent-type;host\n{}",
        hash(body)
    );
    let day = now.date_naive().to_string();
    let scope = format!("{day}/{service}/tc3_request");
    let signed = format!("TC3-HMAC-SHA256\n{}\n{scope}\n{}", now.timestamp(), hash(&canonical));
    let next = |key: Vec<u8>, text: &&str| {
        hmac::sign(&hmac::Key::new(hmac::HMAC_SHA256, &key), text.as_bytes()).as_ref().to_vec()
    };
    let steps = [&day, service, "tc3_request", &signed];
    let signature = hex::encode(steps.iter().fold(format!("TC3{secret_key}").into_bytes(), next));
    format!(
        "TC3-HMAC-SHA256 Credential={secret_id}/{scope}, SignedHeaders=content-type;host, Signature={signature}"
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The example of Tencent Cloud's page on signing. In Beijing it is already the next day.
    #[test]
    fn the_signature_is_the_published_one() {
        let secret_key = "Gu5t9xGARNpq86cd98joQYCN3EXAMPLE";
        let body = r#"{"Limit": 1, "Filters": [{"Values": ["\u672a\u547d\u540d"], "Name": "instance-name"}]}"#;
        let now = Timestamp::from_timestamp(1551113065, 0).unwrap();
        assert_eq!(
            authorization("ID", secret_key, "cvm", "cvm.tencentcloudapi.com", now, body),
            "TC3-HMAC-SHA256 Credential=ID/2019-02-25/cvm/tc3_request, SignedHeaders=content-type;host, \
             Signature=72e494ea809ad7a8c8f7a4507b9bddcbaa8e581f516e8da2f66e2c5a96525168"
        );
    }
}
