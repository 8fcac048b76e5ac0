use crate::{
    AuthError, Origin, RequestContext,
    authn::{
        authenticated::Authenticated,
        authenticator::Authenticator,
        outcome::{Outcome, Target},
    },
    mfa::{PasskeyAnswer, PasskeyCeremonies, PasskeyPrompt, SecondFactors},
};

/// Signs in whoever unlocks a passkey. It needs no name, and no second step.
pub struct PasskeySignIn {
    authenticator: Authenticator,
    passkeys: PasskeyCeremonies,
}

impl PasskeySignIn {
    /// `None` while second factors are off, or no passkey can work.
    pub fn new(authenticator: Authenticator, shared: &SecondFactors) -> Option<Self> {
        let passkeys = shared.passkeys.clone().filter(|_| shared.policy.enabled)?;
        Some(Self { authenticator, passkeys })
    }

    pub async fn begin(&self, origin: &Origin) -> Result<PasskeyPrompt, AuthError> {
        self.passkeys.ask_anyone(origin).await
    }

    pub async fn authenticate(
        &self,
        answer: PasskeyAnswer<'_>,
        target: Target,
        context: &RequestContext,
    ) -> Result<Outcome, AuthError> {
        let user = self.passkeys.identify(answer).await;
        let user = user.inspect_err(|_| self.authenticator.count_failure())?;
        self.authenticator.complete(Authenticated::by_passkey(user), target, context).await
    }
}
