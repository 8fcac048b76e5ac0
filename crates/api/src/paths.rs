//! The paths that code outside the route table has to recognise.

pub(crate) const ME: &str = "/auth/v1/user/me";
pub(crate) const METRICS: &str = "/metrics";
