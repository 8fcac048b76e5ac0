//! What must hold after every step.

use userme::domain::Status;

use super::people::{Credential, Story, Who};

impl Story<'_> {
    pub(super) fn check(&mut self) {
        self.the_same_files_change_nothing();
        self.the_blocked_stay_out();
        self.the_stranger_stays_out();
        self.the_owner_can_sign_in();
    }

    pub(super) fn is_blocked(&self, sub: &str) -> bool {
        self.service.user(sub).is_some_and(|user| user.profile.status == Status::Blocked)
    }

    fn the_same_files_change_nothing(&self) {
        for (name, row) in &self.files {
            let summary = self.service.import(row);
            let holds = summary.committed && summary.created + summary.updated == 0;
            self.require(holds, &format!("importing {name} again gives {summary:?}"));
        }
    }

    /// Not into the account, and not as a new user either.
    fn the_blocked_stay_out(&mut self) {
        for who in [Who::Owner, Who::Stranger] {
            for (credential, sub) in self.person(who).opened.clone() {
                let is_still_held = match &credential {
                    // These can move to another account, and an address that has left may sign up anew.
                    Credential::Password { name } | Credential::Code { address: name } => {
                        self.service.user(name).is_some_and(|user| user.profile.sub.as_str() == sub)
                    }
                    _ => true,
                };
                if is_still_held && self.is_blocked(&sub) {
                    let entered = self.enter(who, &credential, true).map(|(sub, _)| sub);
                    self.require(
                        entered.is_none(),
                        &format!("{credential:?} of the blocked {sub} opens {entered:?}"),
                    );
                }
            }
        }
    }

    /// Entering fails the test if the account is the owner's.
    fn the_stranger_stays_out(&mut self) {
        let mut credentials = self.credentials(Who::Stranger);
        let stranger = self.person(Who::Stranger);
        credentials.extend(
            stranger
                .opened
                .keys()
                .filter(|held| matches!(held, Credential::Session { .. } | Credential::Cookie(_)))
                .cloned(),
        );
        // Without a record there, it would only make a user, who would then stand in the import's way.
        let is_at_keycloak = self.files.contains_key(&stranger.id)
            || stranger.opened.contains_key(&Credential::Keycloak);
        credentials.extend(is_at_keycloak.then_some(Credential::Keycloak));
        for credential in credentials {
            let is_worth_trying = match &credential {
                Credential::Password { name } | Credential::Code { address: name } => {
                    self.service.user(name).is_some()
                }
                _ => true,
            };
            if is_worth_trying {
                self.enter(Who::Stranger, &credential, false);
            }
        }
    }

    fn the_owner_can_sign_in(&mut self) {
        for sub in self.owned.clone() {
            if self.is_blocked(&sub) {
                continue;
            }
            let mut credentials = self.credentials(Who::Owner);
            let has_keycloak = self.service.user(&sub).is_some_and(|user| {
                user.profile.providers.iter().any(|link| link.id == "keycloak")
            });
            credentials.splice(0..0, has_keycloak.then_some(Credential::Keycloak));
            let opens = |credential: &Credential| {
                self.enter(Who::Owner, credential, false).is_some_and(|(opened, _)| opened == sub)
            };
            let has_a_way = credentials.iter().any(opens);
            self.require(has_a_way, &format!("the owner cannot sign in to {sub}"));
        }
    }
}
