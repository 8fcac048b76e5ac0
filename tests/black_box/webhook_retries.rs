//! A receiver that refuses some events, or asks for time.

use std::{
    io::{BufRead, BufReader, Write},
    net::TcpListener,
};

use userme_tests::{Database, Endpoint, on_both_engines};

use crate::harness::{Site, eventually};

on_both_engines!(refused_users_hold_up_no_one_else);

fn settings(url: &str) -> String {
    format!("[[webhooks]]\nurl = '{url}'\nsecret = '{}'\n", "A".repeat(32))
}

fn refused_users_hold_up_no_one_else(database: Database) {
    // More of them than one batch holds. With a pause after each, they would take hours.
    for (status, refused) in [(400, 10), (500, 150)] {
        let receiver = Endpoint::start(move |request| {
            (if request.body.contains("\"bad") { status } else { 200 }, String::new())
        });
        let site = Site::new(Database::at(database.url.clone()), &settings(&receiver.url));
        site.import(
            (0..refused).fold("sub\n".to_owned(), |file, n| format!("{file}bad{status}-{n}\n")),
        );
        let _server = site.serve();
        eventually("refusals", 60, || (receiver.received().len() >= 10).then_some(()));
        site.run(&format!("users create --sub good{status}"));
        eventually("the other user's event arrives", 30, || {
            receiver.received().iter().any(|request| request.body.contains("\"good")).then_some(())
        });
    }
}

#[test]
fn retry_after_binds_every_replica_and_outlasts_a_restart() {
    let receiver = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}", receiver.local_addr().unwrap());
    let site = Site::new(Database::sqlite(), &settings(&url));
    site.import("sub\nann\nbob\n");
    let mut server = site.serve();
    let mut stream = BufReader::new(receiver.accept().unwrap().0);
    stream.read_until(b'}', &mut Vec::new()).unwrap();
    let reply = "HTTP/1.1 429 X\r\nretry-after: 300\r\ncontent-length: 0\r\n\r\n";
    stream.get_mut().write_all(reply.as_bytes()).unwrap();

    let mut sql = site.database.connect();
    let mut count_put_off = |table: &str, column: &str| {
        let query = format!(
            "SELECT count(*) || '' FROM {table} WHERE datetime({column}) > datetime('now', '+200 seconds')"
        );
        sql.texts(&query).remove(0)
    };
    eventually("the event is put off", 30, || {
        (count_put_off("webhook_events", "due_at") == "1").then_some(())
    });
    server.process.signal("TERM");
    server.process.0.wait().unwrap();
    assert_eq!(count_put_off("webhook_receivers", "held_until"), "1");
    receiver.set_nonblocking(true).unwrap();
    assert!(receiver.accept().is_err(), "the second event was sent too");
}
