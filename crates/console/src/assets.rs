//! The stylesheet, script and icon, which are compiled into the binary.

use actix_web::{
    HttpResponse,
    web::{ServiceConfig, get},
};
use userme_web::{BASE_CSS, PASSKEYS_JS};

/// Each asset's path and content type, and the files that are joined to make it.
const ASSETS: [(&str, &str, &[&str]); 4] = [
    ("/console.css", "text/css; charset=utf-8", &[BASE_CSS, include_str!("../assets/console.css")]),
    ("/console.js", "text/javascript; charset=utf-8", &[include_str!("../assets/console.js")]),
    ("/passkeys.js", "text/javascript; charset=utf-8", &[PASSKEYS_JS]),
    ("/icon.svg", "image/svg+xml", &[include_str!("../assets/icon.svg")]),
];

pub(crate) fn mount(config: &mut ServiceConfig) {
    for (path, content_type, files) in ASSETS {
        let serve = move || async move {
            HttpResponse::Ok().content_type(content_type).body(files.concat())
        };
        config.route(path, get().to(serve));
    }
}
