//! Profiles, validated values and the rules of the login check. No I/O, no async.

mod address;
mod anonymous;
mod audit;
mod auth_state;
mod authentication;
mod compat;
mod factors;
mod identity;
mod import;
mod invalid;
mod kinds;
mod membership;
mod meta;
mod names;
mod note;
mod ownership;
mod password;
mod patch;
mod phone;
mod principal;
mod profile;
mod refusal;
mod security_stamp;
mod service_key;
mod session;
mod staff;
mod text;
mod time;
mod token;
mod user;

pub use address::{Address, Channel};
pub use anonymous::{ANONYMOUS, DEVICE_PROVIDER};
pub use audit::{Action, Actor, AuditEntry};
pub use auth_state::AuthState;
pub use authentication::Authentication;
#[allow(deprecated)]
pub use compat::*;
pub use factors::{
    Factor, FactorKind, Factors, PASSKEY, Passkey, RECOVERY_CODE, RecoveryCodes, SealedSecret,
    TOTP, Totp, TotpAlgorithm, TotpKey, TotpParameters,
};
pub use identity::{Identity, RESERVED_PROVIDERS, UNION_PROVIDER, pkce_challenge};
pub use import::{ImportRow, Imported, Location, RowContent};
pub use invalid::Invalid;
pub use kinds::{InternalUserType, Status, UserType};
pub use membership::Membership;
pub use meta::Meta;
pub use names::{Email, Sub, Username};
pub use note::Note;
pub use ownership::{Authority, Ownership, Provenance, SignInMethods};
pub use password::{Password, PasswordHash};
pub use patch::{Edit, ProfilePatch};
pub use phone::{Phone, Region};
pub use principal::Principal;
pub use profile::{
    CREATED_BY_OPERATOR, Group, Profile, Provider, SELF_REGISTERED, TICKET_PROVIDER,
};
pub use refusal::{Check, Refusal};
pub use security_stamp::SecurityStamp;
pub use service_key::{KeyScope, SERVICE_KEY_PREFIX, ServiceKey};
pub use session::{BROWSER_CLIENT, Device, Session, SessionExpiries, random_code, random_text};
pub use staff::{Permission, Role};
pub use text::{as_typed, excerpt, hex_digest};
pub use time::{Timestamp, format_time, parse_time, storable_time};
pub use token::{ADMIN_SCOPE, MAX_TOKEN_BYTES, ProfileClaims, TrustedIssuer, VerifiedToken};
pub use user::{UniqueKey, User, UserKey};
