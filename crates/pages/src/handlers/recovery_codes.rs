use askama::Template;
use userme_domain::RecoveryCodes;

use crate::request::{PageRequest, PageResult};

#[derive(Template)]
#[template(path = "recovery_codes.html")]
struct RecoveryCodesPage<'a> {
    ctx: &'a PageRequest,
    codes: &'a [String],
    next: &'a str,
}

/// It is the reply to a form, since the codes are kept nowhere that a redirect could find them.
pub(super) fn show(ctx: &PageRequest, codes: &RecoveryCodes, next: &str) -> PageResult {
    ctx.render(&RecoveryCodesPage { ctx, codes: codes.reveal(), next })
}
