//! The paths that code outside the route table has to recognise.

pub(crate) const ME: &str = "/auth/v1/user/me";
pub(crate) const FORWARD: &str = "/auth/v1/forward";
pub(crate) const EXT_AUTHZ: &str = "/auth/v1/ext-authz/{path:.*}";
pub(crate) const FORWARD_COOKIE: &str = "/auth/v1/forward-cookie/{host}";
pub(crate) const FORWARD_COOKIE_STATUS: &str = "/auth/v1/forward-cookie/{host}/status";
pub(crate) const EXT_AUTHZ_COOKIE: &str = "/auth/v1/ext-authz-cookie/{host}/{path:.*}";
pub(crate) const METRICS: &str = "/metrics";
