//! Clients that are many, slow or too big.

use std::{
    io::{Read, Write},
    net::TcpStream,
    thread,
    time::{Duration, Instant},
};

use serde_json::Value;
use userme_tests::Database;

use crate::harness::{Load, ME, Server, Site, one_at_a_time};

fn connect(server: &Server) -> TcpStream {
    let stream = TcpStream::connect(&server.address).unwrap();
    stream.set_read_timeout(Some(Duration::from_secs(3))).unwrap();
    stream
}

/// The status and body of the next reply.
fn reply(stream: &mut TcpStream) -> (u16, Value) {
    let mut text = Vec::new();
    while !text.ends_with(b"}") {
        let mut chunk = [0; 4096];
        let count = stream.read(&mut chunk).unwrap();
        assert!(count > 0, "closed after {}", String::from_utf8_lossy(&text));
        text.extend(&chunk[..count]);
    }
    let (head, body) = str::from_utf8(&text).unwrap().split_once("\r\n\r\n").unwrap();
    (head[9..12].parse().unwrap(), serde_json::from_str(body).unwrap())
}

#[test]
fn two_thousand_connections_are_all_answered() {
    let _turn = one_at_a_time();
    rlimit::increase_nofile_limit(8192).unwrap();
    let site = Site::new(Database::sqlite(), "");
    let (token, server) = (site.admin_token(), site.serve());
    let request =
        format!("GET {ME} HTTP/1.1\r\nhost: test\r\nauthorization: Bearer {token}\r\n\r\n");
    let ask =
        |mut stream: TcpStream| stream.write_all(request.as_bytes()).map(|()| stream).unwrap();
    let mut streams: Vec<TcpStream> = (0..2000).map(|_| ask(connect(&server))).collect();
    assert!(streams.iter_mut().all(|stream| reply(stream).1["sub"] == "root"));
    streams = streams.into_iter().map(ask).collect();
    assert!(streams.iter_mut().all(|stream| reply(stream).1["sub"] == "root"));
}

#[test]
fn slow_broken_and_oversized_requests_get_json_and_hold_up_no_one() {
    let _turn = one_at_a_time();
    let site = Site::new(Database::sqlite(), "");
    let (token, server) = (site.admin_token(), site.serve());
    let load = Load::start(&server.bearing(&token), "root");
    let get = format!("GET {ME} HTTP/1.1\r\nhost: test\r\n");
    let post =
        format!("POST /admin/v1/users HTTP/1.1\r\nhost: test\r\nauthorization: Bearer {token}\r\n");
    let big = "a".repeat(1 << 20);
    let cases = [
        (String::new(), 408),
        (format!("{get}x-slow: "), 408),
        (format!("{post}content-length: 50\r\n\r\n{{"), 408),
        ("\u{16}\u{3}\u{1} not HTTP\r\n\r\n".into(), 400),
        (format!("{get}x-big: {big}\r\n\r\n"), 431),
        (format!("{get}{}\r\n", "x-many: 1\r\n".repeat(200)), 431),
        (format!("{post}content-length: {}\r\n\r\n{big}", big.len()), 413),
        (
            format!(
                "{post}transfer-encoding: chunked\r\n\r\n{:x}\r\n{big}\r\n0\r\n\r\n",
                big.len()
            ),
            413,
        ),
    ];
    thread::scope(|scope| {
        for (request, expected) in &cases {
            let mut stream = connect(&server);
            scope.spawn(move || {
                let asked = Instant::now();
                stream.write_all(request.as_bytes()).unwrap();
                let (status, body) = reply(&mut stream);
                assert_eq!((status, body["error"].as_str()), (*expected, Some("invalid_argument")));
                assert!(asked.elapsed() < Duration::from_secs(3));
            });
        }
    });
    assert_eq!(load.finish(), 0);
}
