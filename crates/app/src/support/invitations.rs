//! A link by mail, with which someone sets their own password. It signs no one in.

use std::sync::Arc;

use chrono::TimeDelta;
use serde::{Deserialize, Serialize};
use userme_domain::{
    Action, Actor, Address, Channel, Edit, Email, Invalid, Password, Permission, ProfilePatch,
    SecurityStamp, Status, Sub, User, UserKey, hex_digest, random_text,
};
use userme_ports::{CodeSender, Content, Language, Message, StoreError};

use crate::{
    AuditTrail, AuthError, EditRequest, EditUsers, FindUsers, UserError,
    account::PasswordCheck,
    authn::Dependencies,
    ephemeral::{Ephemeral, Key, Record},
    rate_limit::{Limit, RateLimiter},
    require_permission,
    verification::Codes,
};

pub const INVITATION_LIFETIME: TimeDelta = TimeDelta::hours(72);
const PER_ADDRESS_DAILY: i32 = 5;
const KEY_FIELD: &str = "invitation";

#[derive(Serialize, Deserialize)]
struct Invitation {
    sub: Sub,
    /// A new email, phone or password, or a sign-out everywhere, ends the invitation.
    stamp: SecurityStamp,
}

impl Record for Invitation {}

/// A digest of the key of a user's newest invitation, which alone works.
#[derive(Serialize, Deserialize, PartialEq)]
struct Newest(String);

impl Record for Newest {}

/// Sends invitations, and takes them up.
#[derive(Clone)]
pub struct Invitations {
    find: FindUsers,
    edit: EditUsers,
    passwords: PasswordCheck,
    records: Ephemeral,
    limiter: RateLimiter,
    sender: Arc<dyn CodeSender>,
    audit: AuditTrail,
    page: String,
}

impl Invitations {
    /// `page` is the URL that takes an invitation's `key`. `None` if no mail is sent.
    pub fn new(codes: &Codes, audit: AuditTrail, page: String) -> Option<Self> {
        let Dependencies { find, edit, passwords, records, limiter, .. } =
            codes.dependencies.clone();
        let sender = Some(codes.sender.clone()).filter(|sender| sender.reaches(Channel::Mail))?;
        Some(Self { find, edit, passwords, records, limiter, sender, audit, page })
    }

    /// Invites whoever has this email. If no one has, a user is made first, with this `name`.
    pub async fn invite_email(
        &self,
        actor: &Actor,
        email: Email,
        name: Option<&str>,
        language: Language,
    ) -> Result<User, AuthError> {
        require_permission(actor, Permission::SupportUsers)?;
        let user = match self.find.holder_of(&Address::Email(email.clone())).await? {
            Some(user) => user,
            None => {
                let mut patch = ProfilePatch::default();
                patch.email = Edit::Set(email);
                patch.name = Edit::from_text(name.map(str::to_owned));
                self.edit.insert(actor, None, patch).await?
            }
        };
        self.invite(&EditRequest::new(actor.clone(), user.profile.sub), language).await
    }

    /// Mails the user a link, which ends their earlier ones. Their account changes only when they use it.
    pub async fn invite(
        &self,
        request: &EditRequest,
        language: Language,
    ) -> Result<User, AuthError> {
        let user = self.edit.authorize(request, Permission::SupportUsers).await?;
        let to = user.address(Channel::Mail).ok_or_else(|| Invalid::new("email", "is missing"))?;
        if user.profile.status == Status::Blocked {
            return Err(Invalid::new("user", "is blocked").into());
        }
        if !user.factors.is_empty() {
            return Err(
                Invalid::new("user", "has a second factor, which a link would bypass").into()
            );
        }
        let day = TimeDelta::days(1);
        let limit = Limit::new("invitations to this email", &to.key(), PER_ADDRESS_DAILY, day);
        self.limiter.acquire(&[limit]).await?;
        self.audit.record(&request.actor, Action::Invite, &request.sub).await?;

        let key = random_text::<32>();
        let invitation = Invitation { sub: request.sub.clone(), stamp: user.security_stamp() };
        let entries = vec![
            record_key(&key).entry(&invitation)?,
            newest_key(&request.sub).entry(&Newest(hex_digest(&[&key])))?,
        ];
        self.records.put_all(entries, INVITATION_LIFETIME).await?;
        let link = format!("{}?key={key}", self.page);
        let content = Content::Invitation { link, expires_in: INVITATION_LIFETIME.num_seconds() };
        let mut message = Message::new(to, content, language);
        message.user = Some(request.sub.clone());
        let sent = self.sender.send(&message).await;
        sent.map_err(|cause| StoreError::Unavailable(format!("mail: {cause}")))?;
        Ok(user)
    }

    /// Whom a link is for. It does not use the link up, since mail scanners open links too.
    pub async fn invitee(&self, key: &str) -> Result<Option<User>, StoreError> {
        let Some(Invitation { sub, stamp }) = self.records.get(&record_key(key)).await? else {
            return Ok(None);
        };
        if self.records.get(&newest_key(&sub)).await? != Some(Newest(hex_digest(&[key]))) {
            return Ok(None);
        }
        Ok(self.find.by_key(&UserKey::Sub(sub)).await?.filter(|user| holds(&stamp, user)))
    }

    /// Sets the password, proves the email as a code would, and signs the user out everywhere.
    ///
    /// `None` if the link is unknown, expired or used up. A password that is refused leaves the link as it is.
    pub async fn accept(&self, key: &str, password: &Password) -> Result<Option<User>, UserError> {
        let Some(invitee) = self.invitee(key).await? else { return Ok(None) };
        let hash = self.passwords.hash_new(password).await?;
        let stamp = invitee.security_stamp();
        // The new password changes the stamp, so of racing requests only one is stored.
        let accept = |user: &mut User, now| {
            let email = user.address(Channel::Mail).filter(|_| holds(&stamp, user));
            let email = email.ok_or_else(|| Invalid::new(KEY_FIELD, "has ended"))?;
            user.leave_anonymity(None);
            user.hand_to_owner_of(&email, now);
            user.change_password(hash.clone(), now, None);
            Ok(())
        };
        let request = EditRequest::by_owner(&invitee.profile.sub);
        let user = match self.edit.edit(&request, Action::SetPassword, accept).await {
            Err(UserError::Invalid(invalid)) if invalid.field == KEY_FIELD => return Ok(None),
            Err(UserError::NotFound(_)) => return Ok(None),
            outcome => outcome?,
        };
        // It no longer works, so a failure here changes nothing.
        let _ = self.records.remove(&record_key(key)).await;
        Ok(Some(user))
    }
}

fn holds(stamp: &SecurityStamp, user: &User) -> bool {
    user.security_stamp() == *stamp
        && user.profile.status != Status::Blocked
        && user.factors.is_empty()
}

fn record_key(key: &str) -> Key<Invitation> {
    Key::new(&["invitation", key])
}

fn newest_key(sub: &Sub) -> Key<Newest> {
    Key::new(&["newest invitation", sub.as_str()])
}
