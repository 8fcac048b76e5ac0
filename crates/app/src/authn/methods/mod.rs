mod anonymous;
mod console;
mod oauth;
mod otp;
mod passkey;
mod password;
mod single_sign_on;
mod ticket;

pub use anonymous::AnonymousSignIn;
pub use console::ConsoleAccess;
pub use oauth::OAuthSignIn;
pub use otp::OtpSignIn;
pub use passkey::PasskeySignIn;
pub use password::PasswordSignIn;
pub(crate) use single_sign_on::SingleSignOn;
pub use ticket::TicketSignIn;
