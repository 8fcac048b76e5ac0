use userme_domain::{
    Factor, FactorKind, Passkey, RecoveryCodes, SealedSecret, Totp, TotpParameters, User,
};

use super::samples::{audit, bare_user, key, sub, time};
use crate::{FactorStore, SecretSealer, UserRepository, UserWriter, WriteError};

/// All three are views of one store, which is empty.
pub async fn factor_store(
    factors: &dyn FactorStore,
    writer: &dyn UserWriter,
    users: &dyn UserRepository,
) {
    let stored = async || User::clone(&users.find(&key("ann")).await.unwrap().unwrap());
    let secret = SealedSecret::from_stored(format!("{}AAAA", SealedSecret::PLAIN));
    let app = FactorKind::Totp(Totp::new(secret, TotpParameters::default(), 7));
    let mut created = bare_user("ann");
    created.add_factor(Factor::new(app, "手机 \"'", time(0)), None, time(0)).unwrap();
    created.set_recovery_codes(&RecoveryCodes::generate());
    writer.create(&created, &audit(&created, 0)).await.unwrap();
    assert_eq!(stored().await, created);
    let handle = created.passkey_handle();
    assert_eq!(factors.passkey_holder(&handle).await, Ok(None));
    assert_eq!(factors.with_plain_secrets(10).await, Ok(vec![sub("ann")]));

    let passkey = FactorKind::Passkey(Passkey {
        relying_party: "id.example".into(),
        credential_id: "AQID".into(),
        credential: "{}".into(),
    });
    let mut updated = created.clone();
    updated.add_factor(Factor::new(passkey, "", time(1)), None, time(1)).unwrap();
    writer.update(&created, &updated, &audit(&updated, 1)).await.unwrap();
    assert_eq!(stored().await, updated);
    assert_eq!(factors.passkey_holder(&handle).await, Ok(Some(sub("ann"))));

    let mut used = updated.clone();
    used.factors.apps_mut().for_each(|app| app.secret = SealedSecret::from_stored("x".into()));
    assert_eq!(factors.replace_factors(&created, &used.factors).await, Err(WriteError::Stale));
    factors.replace_factors(&updated, &used.factors).await.unwrap();
    assert_eq!(stored().await, used);
    assert_eq!(factors.with_plain_secrets(10).await, Ok(Vec::new()));
    assert_eq!(writer.delete(&updated, &audit(&used, 2)).await, Err(WriteError::Stale));

    let mut reset = used.clone();
    reset.reset_factors(time(3));
    writer.update(&used, &reset, &audit(&reset, 3)).await.unwrap();
    assert_eq!(stored().await, reset);
    assert_eq!(factors.passkey_holder(&handle).await, Ok(None));
}

/// `here` and `there` have the same settings, as two replicas do.
pub async fn secret_sealer(here: &dyn SecretSealer, there: &dyn SecretSealer) {
    let secret = b"twenty bytes of key!";
    let sealed = here.seal(secret).await.unwrap();
    assert_eq!(sealed.reveal().starts_with(SealedSecret::PLAIN), !here.encrypts());
    assert_eq!(here.seal(secret).await.unwrap() != sealed, here.encrypts());
    assert_eq!(there.open(&sealed).await.unwrap(), secret);
    assert_eq!(here.open(&there.seal(secret).await.unwrap()).await.unwrap(), secret);
    assert!(there.open(&SealedSecret::from_stored("nonsense".into())).await.is_err());
}
