mod anonymous;
mod console;
mod oauth;
mod otp;
mod password;
mod ticket;

pub use anonymous::AnonymousSignIn;
pub use console::{CONSOLE_LINK_LIFETIME, ConsoleAccess};
pub use oauth::ProviderAccounts;
pub use otp::{ByCode, NewAccount};
pub use password::PasswordSignIn;
pub use ticket::TicketSignIn;
