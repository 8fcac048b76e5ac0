mod account;
mod browser;
mod http;
mod issuer;
mod load;
mod manual;
mod postgres;
mod process;
mod site;

pub(crate) use account::{PASSWORD, with_ann};
pub(crate) use browser::Browser;
pub(crate) use http::{Client, Reply, hang_up, status_of};
pub(crate) use issuer::{Key, KeyServer, base64, now};
pub(crate) use load::Load;
pub(crate) use manual::recipes;
pub(crate) use postgres::Postgres;
pub(crate) use process::{Process, eventually, free_port, one_at_a_time, program};
pub(crate) use site::{EXAMPLE_SUB, EXAMPLE_USER, Server, Site};

pub(crate) const ME: &str = "/auth/v1/user/me";
