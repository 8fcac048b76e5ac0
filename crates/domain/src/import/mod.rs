//! What a file says about one user, and what that does to them.

mod addresses;
mod apply;
mod factors;
mod links;
mod password;
mod row;

pub use apply::Imported;
pub use row::{ImportRow, Location, RowContent};
