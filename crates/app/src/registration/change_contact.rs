//! What a verified address opens to someone who is signed in.

use std::sync::Arc;

use userme_domain::{Action, Address, Channel, Invalid, User, as_typed};
use userme_ports::Language;

use super::{claimed_phones::release_claimed_phone, new_users::NewUsers};
use crate::{
    AuthError, Caller, EditUsers, FindUsers, UserError,
    account::{OwnChanges, OwnProfile, SudoTokens},
    authn::Dependencies,
    session::RecentSignIn,
    verification::{
        Codes, Notices, VerificationInput, Verifications, VerifiedAddress, invalid_token,
    },
};

/// Changes a user's email or phone, and gives sudo for a code.
pub struct Contacts {
    verifications: Verifications,
    find: FindUsers,
    edit: EditUsers,
    new_users: NewUsers,
    sudo_tokens: SudoTokens,
    recent_sign_in: RecentSignIn,
    notices: Notices,
    sign_up_is_on: bool,
}

impl Contacts {
    pub fn new(codes: Codes) -> Self {
        let verifications = codes.verifications().clone();
        let Codes { dependencies, sender, policy, .. } = codes;
        let Dependencies { find, edit, new_users, sudo_tokens, recent_sign_in, .. } = dependencies;
        let notices = Notices::new(sender, &policy);
        Self {
            verifications,
            find,
            edit,
            new_users,
            sudo_tokens,
            recent_sign_in,
            notices,
            sign_up_is_on: policy.sign_up,
        }
    }

    /// A sudo token, for a code that was sent to the caller's own address.
    pub async fn sudo(&self, caller: &Caller, token: String) -> Result<String, AuthError> {
        let input = VerificationInput { address: None, token };
        let verified = self.verifications.check_for(caller, &input).await?;
        if !is_callers(&verified, caller) {
            return Err(invalid_token().into());
        }
        self.apply(caller, &verified).await?;
        Ok(self.sudo_tokens.issue(caller).await?)
    }

    pub async fn change(
        &self,
        caller: &Caller,
        input: &VerificationInput,
        sudo_token: Option<&str>,
        language: Language,
    ) -> Result<(), AuthError> {
        match sudo_token {
            Some(token) => self.sudo_tokens.require(caller, token).await?,
            None => self.recent_sign_in.require(caller).await?,
        }
        let verified = self.verifications.check_for(caller, input).await?;
        self.switch(caller, &verified, language).await.map(drop)
    }

    /// An edit of the profile, which may name an address that this session has just verified.
    ///
    /// CloudBase's SDK can name two and verify one. That one is changed, and then the other refused.
    pub async fn edit(
        &self,
        profile: &OwnProfile,
        mut caller: Caller,
        mut changes: OwnChanges,
        language: Language,
    ) -> Result<User, AuthError> {
        // The first change alters the security stamp, which the second's verification was made under.
        let requester = caller.clone();
        let mut unverified = None;
        for (channel, field) in
            [(Channel::Mail, &mut changes.email), (Channel::Sms, &mut changes.phone)]
        {
            let address = field
                .as_deref()
                .and_then(|text| Address::parse(&as_typed(text), self.find.region()).ok());
            let Some(address) = address.filter(|address| address.channel() == channel) else {
                continue;
            };
            *field = None;
            match self.verifications.completed_by(&requester, &address).await? {
                Some(verified) => {
                    if !is_callers(&verified, &requester) {
                        self.recent_sign_in.require(&requester).await?;
                    }
                    caller.user = Arc::new(self.switch(&caller, &verified, language).await?);
                }
                None if caller.user.holds(&address) => {}
                None => unverified = Some(channel.noun()),
            }
        }
        if let Some(field) = unverified {
            let reason =
                "was not changed, since this session has not proved it by a verification code";
            return Err(Invalid::new(field, reason).into());
        }
        profile.edit(&caller, changes).await
    }

    async fn switch(
        &self,
        caller: &Caller,
        verified: &VerifiedAddress,
        language: Language,
    ) -> Result<User, AuthError> {
        let channel = verified.address.channel();
        if caller.user.is_anonymous() && !self.sign_up_is_on {
            return Err(AuthError::Off("sign-up"));
        }
        if verified.holder.is_some() && !is_callers(verified, caller) {
            return Err(UserError::Taken(channel.noun()).into());
        }
        let user = self.apply(caller, verified).await?;
        self.notices.of_new_addresses(&caller.user, &user, language).await;
        Ok(user)
    }

    async fn apply(&self, caller: &Caller, verified: &VerifiedAddress) -> Result<User, AuthError> {
        self.verifications.consume(verified).await?;
        release_claimed_phone(&self.find, &self.edit, &verified.address, &caller.user).await?;
        let take = |user: &mut User, _| {
            if user.security_stamp() != caller.user.security_stamp()
                || caller.token.check_not_ended(user).is_err()
            {
                return Err(invalid_token());
            }
            user.leave_anonymity(caller.token.session.as_deref());
            user.take_address(&verified.address);
            Ok(())
        };
        let user = self.edit.edit(&caller.authorized_edit(), Action::Update, take).await?;
        self.new_users.count(Some(&caller.user), &user);
        Ok(user)
    }
}

fn is_callers(verified: &VerifiedAddress, caller: &Caller) -> bool {
    caller.user.holds(&verified.address)
}
