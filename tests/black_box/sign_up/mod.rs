//! Codes and what they open, anonymous users and third parties. Each test has two replicas.

mod accounts;
mod anonymous;
mod codes;
mod contacts;
mod factors;
mod gateways;
mod later_imports;
mod mail_servers;
mod oauth_flow;
mod ownership;
mod policy;
mod provider_quirks;
mod providers;
mod rig;
mod sms_gateways;
mod wecom;
