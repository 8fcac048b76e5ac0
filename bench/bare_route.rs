//! `bare-route ADDRESS BODY` answers `/auth/v1/user/me` with fixed bytes and userme's headers.

use std::io;

use actix_web::{App, HttpResponse, HttpServer, http::header::HeaderValue, web};

/// The same as userme's, for a fair comparison.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const HEADERS: [(&str, &str); 3] = [
    ("content-type", "application/json"),
    ("cache-control", "no-store"),
    ("x-request-id", "0123456789abcdef01234567"),
];

#[actix_web::main]
async fn main() -> io::Result<()> {
    let mut arguments = std::env::args().skip(1);
    let (address, body) = arguments
        .next()
        .zip(arguments.next())
        .ok_or(io::Error::other("usage: bare-route ADDRESS BODY"))?;
    let body: &'static str = body.leak();
    let reply = move || async move {
        let mut response = HttpResponse::Ok();
        for (name, value) in HEADERS {
            response.insert_header((name, HeaderValue::from_static(value)));
        }
        response.body(body)
    };
    HttpServer::new(move || App::new().route("/auth/v1/user/me", web::get().to(reply)))
        .workers(1)
        .bind(address)?
        .run()
        .await
}
