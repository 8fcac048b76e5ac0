//! A back end that asks userme who its caller is. `USERME_URL` and `PORT` change its addresses.

use std::{env, io, sync::LazyLock, time::Duration};

use actix_web::{App, HttpRequest, HttpResponse, HttpServer, http::StatusCode, web};
use reqwest::Client;
use serde::Deserialize;

static USERME: LazyLock<String> =
    LazyLock::new(|| env::var("USERME_URL").unwrap_or("http://127.0.0.1:8080".into()));

#[derive(Deserialize)]
struct User {
    sub: String,
}

/// The caller, or the status to refuse them with.
async fn caller(client: &Client, authorization: &[u8]) -> Result<User, StatusCode> {
    const OUTAGE: StatusCode = StatusCode::SERVICE_UNAVAILABLE;
    let request = client.get(format!("{}/auth/v1/user/me", *USERME));
    let request = request.header("authorization", authorization).timeout(Duration::from_secs(5));
    let reply = request.send().await.map_err(|_| OUTAGE)?;
    match reply.status().as_u16() {
        200 => {
            serde_json::from_slice(&reply.bytes().await.map_err(|_| OUTAGE)?).map_err(|_| OUTAGE)
        }
        401 | 404 => Err(StatusCode::UNAUTHORIZED),
        403 => Err(StatusCode::FORBIDDEN),
        _ => Err(OUTAGE),
    }
}

async fn hello(request: HttpRequest, client: web::Data<Client>) -> HttpResponse {
    let authorization = request.headers().get("authorization");
    match caller(&client, authorization.map_or(b"", |value| value.as_bytes())).await {
        Ok(user) => {
            HttpResponse::Ok().content_type("text/plain").body(format!("Hello, {}\n", user.sub))
        }
        Err(status) => HttpResponse::new(status),
    }
}

#[actix_web::main]
async fn main() -> io::Result<()> {
    let client = web::Data::new(Client::builder().build().map_err(io::Error::other)?);
    let port = env::var("PORT").unwrap_or("3000".into());
    HttpServer::new(move || App::new().app_data(client.clone()).default_service(web::to(hello)))
        .bind(format!("127.0.0.1:{port}"))?
        .run()
        .await
}
