//! Caches that wrap the ports of the login check without weakening their promises.

mod follower;
mod hit_counter;
mod packed_token;
mod tokens;
mod users;
mod weight;

pub use self::{hit_counter::CacheStats, tokens::CachedVerifier, users::CachedUsers};
