use std::sync::Arc;

use userme_domain::{Action, User};
use userme_ports::{CodeSender, FactorEvent, Language};

use crate::{
    EditRequest, EditUsers, FindUsers, UserError,
    verification::{CodePolicy, Notices},
};

/// An operator removes every factor of a user who has lost them.
#[derive(Clone)]
pub struct ResetFactors {
    find: FindUsers,
    edit: EditUsers,
    notices: Option<Notices>,
}

impl ResetFactors {
    pub fn new(edit: EditUsers) -> Self {
        let (find, ..) = edit.ports();
        Self { find, edit, notices: None }
    }

    /// Lets it tell the user.
    pub fn with_sender(self, sender: Arc<dyn CodeSender>, policy: &CodePolicy) -> Self {
        Self { notices: Some(Notices::new(sender, policy)), ..self }
    }

    /// The user is signed out everywhere. One who has no factor is left as they are.
    pub async fn run(&self, request: &EditRequest) -> Result<User, UserError> {
        let had_any = !self.find.get(&request.sub).await?.factors.is_empty();
        let user = self.edit.change(request, Action::ResetMfa, User::reset_factors).await?;
        if let Some(notices) = self.notices.as_ref().filter(|_| had_any) {
            notices.of_factors(&user, FactorEvent::Reset, Language::default()).await;
        }
        Ok(user)
    }
}
