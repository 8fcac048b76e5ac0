//! What second factors need besides a store: encryption of their secrets, and WebAuthn.

mod relying_party;
mod sealer;

pub use relying_party::RelyingParty;
pub use sealer::KeySecretSealer;
