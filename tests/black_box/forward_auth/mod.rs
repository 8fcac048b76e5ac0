//! Forward auth, alone and behind the documented recipes on the real proxies.

mod bearer;
mod cookie;
mod proxies;
