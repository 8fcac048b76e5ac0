//! What a proved address opens to someone who is signed in.

use std::sync::Arc;

use userme_domain::{Action, Address, Channel, Invalid, User};
use userme_ports::{Content, Language, Message};

use crate::{
    Caller, UserError,
    account::{OwnChanges, OwnProfile},
    authn::{AuthError, Dependencies},
    verification::verify_code::{VerifiedAddress, dead_proof, standing},
    verification::{Codes, VerificationInput},
};

pub struct Contacts {
    door: Dependencies,
    codes: Codes,
}

impl Contacts {
    pub fn new(codes: Codes) -> Self {
        Self { door: codes.door.clone(), codes }
    }

    /// A sudo token, for a code that was sent to the caller's own address.
    pub async fn sudo(&self, caller: &Caller, token: String) -> Result<String, AuthError> {
        let proof = self
            .codes
            .proofs
            .check_for(caller, &VerificationInput { address: None, token })
            .await?;
        if !is_callers(&proof, caller) {
            return Err(dead_proof().into());
        }
        self.apply(caller, &proof).await?;
        Ok(self.door.passwords.grant_sudo(caller).await?)
    }

    pub async fn change(
        &self,
        caller: &Caller,
        claim: &VerificationInput,
        sudo_token: Option<&str>,
        language: Language,
    ) -> Result<(), AuthError> {
        match sudo_token {
            Some(token) => self.door.passwords.require_sudo(caller, token).await?,
            None => self.door.require_recent_sign_in(caller).await?,
        }
        let proof = self.codes.proofs.check_for(caller, claim).await?;
        self.switch(caller, &proof, language).await.map(drop)
    }

    /// An edit of the profile, which may name an address that this session has just proved.
    ///
    /// CloudBase's SDK can name two and prove one. That one is changed, and then the other refused.
    pub async fn edit(
        &self,
        profile: &OwnProfile,
        mut caller: Caller,
        mut changes: OwnChanges,
        language: Language,
    ) -> Result<User, AuthError> {
        let (asker, region) = (caller.clone(), self.door.edit.find.region);
        let mut unproved = None;
        for (channel, field) in
            [(Channel::Mail, &mut changes.email), (Channel::Sms, &mut changes.phone)]
        {
            let address = field.as_deref().and_then(|text| Address::parse(text, region).ok());
            let Some(address) = address.filter(|address| address.channel() == channel) else {
                continue;
            };
            *field = None;
            match self.codes.proofs.just_proved(&asker, &address).await? {
                Some(proof) => {
                    if !is_callers(&proof, &asker) {
                        self.door.require_recent_sign_in(&asker).await?;
                    }
                    caller.user = Arc::new(self.switch(&caller, &proof, language).await?);
                }
                None if caller.user.holds(&address) => {}
                None => unproved = Some(channel.noun()),
            }
        }
        if let Some(field) = unproved {
            let reason =
                "was not changed, since this session has not proved it by a verification code";
            return Err(Invalid::new(field, reason).into());
        }
        Ok(profile.change(&caller, changes).await?)
    }

    async fn switch(
        &self,
        caller: &Caller,
        proof: &VerifiedAddress,
        language: Language,
    ) -> Result<User, AuthError> {
        let channel = proof.address.channel();
        if caller.user.is_anonymous() && !self.codes.policy.sign_up {
            return Err(AuthError::Off("sign-up"));
        }
        if proof.holder.is_some() && !is_callers(proof, caller) {
            return Err(UserError::Taken(channel.noun()).into());
        }
        let user = self.apply(caller, proof).await?;
        if proof.holder.is_none() && caller.user.address(channel).is_some() {
            // Not every SMS gateway can send a notice, so the email hears of a new phone too.
            let also = (channel == Channel::Sms).then_some(Channel::Mail);
            for old in [Some(channel), also].into_iter().filter_map(|way| caller.user.address(way?))
            {
                if self.codes.sender.reaches(old.channel()) && self.codes.policy.may_reach(&old) {
                    self.codes.post(Message::new(old, Content::Changed(channel), language)).await;
                }
            }
        }
        Ok(user)
    }

    async fn apply(&self, caller: &Caller, proof: &VerifiedAddress) -> Result<User, AuthError> {
        self.codes.proofs.spend(proof).await?;
        let take = |user: &mut User, _| {
            let is_as_it_was = standing(Some(user)) == standing(Some(&caller.user));
            if !is_as_it_was || caller.token.check_not_ended(user).is_err() {
                return Err(dead_proof());
            }
            user.leave_anonymity(caller.token.session.as_deref());
            user.take_address(&proof.address);
            Ok(())
        };
        let user = self.door.edit.edit(&caller.own_edit(), Action::Update, take).await?;
        self.door.count_sign_up(Some(&caller.user), &user);
        Ok(user)
    }
}

fn is_callers(proof: &VerifiedAddress, caller: &Caller) -> bool {
    proof.holder.as_ref().is_some_and(|holder| holder.profile.sub == caller.user.profile.sub)
}
