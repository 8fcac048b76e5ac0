//! The two steps that every use of a one-time code has: asking for it, and typing it.
//!
//! Between them the browser is redirected, so that reloading the page sends no second code.

use actix_web::web::Payload;
use askama::Template;
use userme_app::{
    Caller,
    verification::{CodeRequest, VerificationInput},
};
use userme_domain::{Address, Channel, Password, as_typed};
use userme_web::{Form, redirect};

use super::password::new_password;
use crate::{
    error::PageError,
    request::{PageRequest, PageResult},
    sign_in_link::with_query,
};

/// What one use of a code says and asks.
pub(super) struct CodeForm<'a> {
    pub(super) ctx: &'a PageRequest,
    pub(super) title: String,
    /// Shown at the first step.
    pub(super) intro: String,
    /// The label of the second step's button.
    pub(super) button: String,
    pub(super) channels: Vec<Channel>,
    /// Send nothing unless the address has an account.
    pub(super) only_to_users: bool,
    pub(super) asks_name: bool,
    pub(super) asks_password: bool,
    /// `None` before sign-in.
    pub(super) caller: Option<&'a Caller>,
}

/// What the second step has gathered.
pub(super) struct Verified {
    pub(super) input: VerificationInput,
    pub(super) name: Option<String>,
    pub(super) password: Option<Password>,
}

/// A code that has been asked for. The second step's query names it.
struct Sent {
    id: String,
    address: Address,
}

#[derive(Template)]
#[template(path = "code_form.html")]
struct CodePage<'a> {
    ctx: &'a PageRequest,
    form: &'a CodeForm<'a>,
    posted: &'a Form,
    sent: Option<Sent>,
    /// Stands in for a code that was right, when something else in the form was not.
    token: Option<String>,
}

impl<'a> CodeForm<'a> {
    /// A form for any address that codes reach, which asks for nothing else.
    pub(super) fn new(
        ctx: &'a PageRequest,
        title: String,
        intro: String,
        button: String,
    ) -> Result<Self, PageError> {
        Ok(Self {
            ctx,
            title,
            intro,
            button,
            channels: ctx.pages.codes()?.channels.clone(),
            only_to_users: false,
            asks_name: false,
            asks_password: false,
            caller: None,
        })
    }

    pub(super) fn page(&self) -> PageResult {
        self.show(self.ctx, &Form::default(), None)
    }

    /// Runs the step that was posted. `finish` is what the right code leads to.
    pub(super) async fn submit(
        &self,
        body: Payload,
        finish: impl AsyncFnOnce(Verified) -> PageResult,
    ) -> PageResult {
        let posted = self.ctx.read_form(body).await?;
        let mut token = posted.non_blank("verification_token").map(str::to_owned);
        let outcome = match self.sent().filter(|_| !posted.has("address")) {
            Some(sent) => match self.verify(sent, &posted, &mut token).await {
                Ok(verified) => finish(verified).await,
                Err(error) => Err(error),
            },
            None => self.send(posted.get("address")).await,
        };
        outcome.or_else(|error| {
            let token = token.filter(|_| error.field() != "verification_token");
            self.show(&self.ctx.with_error(error)?, &posted, token)
        })
    }

    async fn send(&self, typed: &str) -> PageResult {
        let ctx = self.ctx;
        let address = self.parse(typed)?;
        let request = CodeRequest {
            address: address.clone(),
            only_to_users: self.only_to_users,
            caller: self.caller.cloned(),
            language: ctx.message_language(),
        };
        let id = ctx.pages.codes()?.codes.ask(request, &ctx.request_context()).await?;
        let to = address.to_string();
        let notice = self.sent().map(|_| ("done", "resend"));
        let query = [("to", to.as_str()), ("sent", id.as_str())].into_iter().chain(notice);
        Ok(redirect(&with_query(&self.first_step(), query)))
    }

    /// The password is checked first, so that a weak one costs none of the code's tries.
    async fn verify(
        &self,
        sent: Sent,
        posted: &Form,
        token: &mut Option<String>,
    ) -> Result<Verified, PageError> {
        let password = self.asks_password.then(|| new_password(posted)).transpose()?;
        let verifications = self.ctx.pages.codes()?.codes.verifications();
        let verified = match token.take() {
            Some(token) => token,
            None => {
                verifications.verify_from(&sent.id, posted.get("code"), &self.ctx.origin()).await?
            }
        };
        *token = Some(verified.clone());
        Ok(Verified {
            input: VerificationInput { address: Some(sent.address), token: verified },
            name: posted.non_blank("name").filter(|_| self.asks_name).map(str::to_owned),
            password,
        })
    }

    fn parse(&self, typed: &str) -> Result<Address, PageError> {
        let typed = as_typed(typed);
        let region = self.ctx.pages.region;
        Ok(match self.channels[..] {
            [Channel::Mail] => Address::email(&typed),
            [Channel::Sms] => Address::phone(&typed, region),
            // Letters make it an attempt at an email, so the error names the right mistake.
            _ if typed.contains(char::is_alphabetic) => Address::email(&typed),
            _ => Address::parse(&typed, region),
        }?)
    }

    fn sent(&self) -> Option<Sent> {
        let query = &self.ctx.query;
        Some(Sent {
            id: query.non_blank("sent")?.to_owned(),
            address: self.parse(query.get("to")).ok()?,
        })
    }

    fn show(&self, ctx: &PageRequest, posted: &Form, token: Option<String>) -> PageResult {
        ctx.render(&CodePage { ctx, form: self, posted, sent: self.sent(), token })
    }

    fn first_step(&self) -> String {
        self.ctx.sign_in_link().url_at(self.ctx.http.path())
    }

    fn address_label(&self) -> String {
        match self.channels[..] {
            [Channel::Mail] => self.ctx.t("email"),
            [Channel::Sms] => self.ctx.t("phone"),
            _ => self.ctx.t("email-or-phone"),
        }
    }

    /// Chooses a phone's keyboard.
    fn input_mode(&self) -> &'static str {
        if self.channels == [Channel::Sms] { "tel" } else { "email" }
    }

    fn autocomplete(&self) -> &'static str {
        match (self.caller, &self.channels[..]) {
            (Some(_), [Channel::Sms]) => "tel",
            (Some(_), _) => "email",
            (None, _) => "username",
        }
    }
}

impl CodePage<'_> {
    /// What was typed, or else the hint if it is an address.
    fn address(&self) -> &str {
        let hint = self.ctx.sign_in_link().login_hint.filter(|hint| self.form.parse(hint).is_ok());
        self.posted.non_blank("address").or(hint).unwrap_or_default()
    }

    fn sent_text(&self, sent: &Sent) -> String {
        let to = sent.address.to_string();
        match self.form.only_to_users && self.form.caller.is_none() {
            true => self.ctx.t_with("code-maybe-sent", [("address", to)]),
            false => self.ctx.t_with("code-sent", [("address", to)]),
        }
    }
}
