//! Puts the secrets that a file brings into the form that the store keeps.

use userme_domain::{ImportRow, Invalid, RowContent, SealedSecret, Timestamp, Totp, TotpKey};
use userme_ports::{SecretSealer, StoreError};

/// Without a `sealer`, no factor is imported. A row whose secret cannot be opened becomes a bad one.
pub(super) async fn seal(
    content: &mut RowContent,
    sealer: Option<&dyn SecretSealer>,
    now: Timestamp,
) -> Result<(), StoreError> {
    let RowContent::User(row) = content else { return Ok(()) };
    let Some(sealer) = sealer else {
        row.factors = None;
        return Ok(());
    };
    if !row.totp_keys.is_empty() {
        let mut sealed = Vec::new();
        for key in &row.totp_keys {
            sealed.push(Totp::new(sealer.seal(key.reveal()).await?, key.parameters(), 0));
        }
        row.set_sealed_keys(sealed, now);
    } else if let Some(fault) = seal_exported(row, sealer).await? {
        *content = RowContent::Invalid(vec![fault]);
    }
    Ok(())
}

async fn seal_exported(
    row: &mut ImportRow,
    sealer: &dyn SecretSealer,
) -> Result<Option<Invalid>, StoreError> {
    let Some(factors) = &mut row.factors else { return Ok(None) };
    let apps: Vec<_> = factors.apps_mut().collect();
    for app in apps {
        let opened = sealer.open(&app.secret).await.ok();
        let Some(key) = opened.and_then(|secret| TotpKey::new(secret, app.parameters).ok()) else {
            let reason =
                "has a secret that is damaged, or needs its source's builtin_issuer.key_secret";
            return Ok(Some(Invalid::new("factors", reason)));
        };
        if sealer.encrypts() && app.secret.reveal().starts_with(SealedSecret::PLAIN) {
            app.secret = sealer.seal(key.reveal()).await?;
        }
    }
    Ok(None)
}
