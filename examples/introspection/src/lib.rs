//! userme, with opaque access tokens, a route, and a sign-in method and policy of its own.

pub mod badge;
pub mod policy;
mod verifier;

use std::sync::Arc;

use serde_json::{Value, json};
use userme::{Builder, Caller, actix_web::web};

pub fn builder() -> Builder {
    Builder::new()
        .section::<verifier::Settings>("introspection")
        .verifier(|builtin, context| {
            Ok(Arc::new(verifier::Introspection::new(context.section("introspection")?, builtin)?))
        })
        .sign_in_policy(|builtin, _| Ok(Arc::new(policy::ContractorsNeedABadge(builtin))))
        .routes(|routes| {
            routes.route("/signin/badge", web::post().to(badge::sign_in));
            routes.route("/whoami", web::get().to(whoami));
        })
}

async fn whoami(caller: Caller) -> web::Json<Value> {
    web::Json(json!({"sub": caller.user.profile.sub.as_str(), "scope": caller.token.scope}))
}
