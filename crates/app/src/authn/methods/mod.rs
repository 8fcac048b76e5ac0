mod anonymous;
mod console;
mod oauth;
mod otp;
mod password;
mod ticket;

pub use anonymous::AnonymousSignIn;
pub use console::ConsoleAccess;
pub use oauth::OAuthSignIn;
pub use otp::OtpSignIn;
pub use password::PasswordSignIn;
pub use ticket::TicketSignIn;
