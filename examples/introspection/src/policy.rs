use std::sync::Arc;

use userme::{
    async_trait,
    ports::{Decision, SignInAttempt, SignInPolicy, StoreError},
};

/// Contractors sign in only with a badge. The policy inside decides on everyone else.
pub struct ContractorsNeedABadge(pub Arc<dyn SignInPolicy>);

#[async_trait]
impl SignInPolicy for ContractorsNeedABadge {
    async fn decide(&self, attempt: &SignInAttempt) -> Result<Decision, StoreError> {
        let is_contractor = attempt.user.profile.is_in_group("contractors");
        if is_contractor && attempt.authentication.method != "badge" {
            return Ok(Decision::Deny("contractors sign in with their badge".into()));
        }
        self.0.decide(attempt).await
    }
}
