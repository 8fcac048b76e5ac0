//! `steady-load ADDRESS REQUESTS RATE` sends login checks at a constant rate until its input ends,
//! and prints the 99th percentile of their times in milliseconds.
//!
//! Each is timed from when it was due, so a server that stalls is also charged for the requests
//! that it held up. wrk would simply send fewer.

use std::{
    fs,
    io::{self, BufRead, BufReader, Read, Write},
    net::TcpStream,
    sync::atomic::{AtomicBool, Ordering::Relaxed},
    thread,
    time::{Duration, Instant},
};

const CONNECTIONS: usize = 64;

struct Load<'a> {
    address: &'a str,
    /// Each is a path and a token.
    requests: Vec<(&'a str, &'a str)>,
    start: Instant,
    rate: f64,
    stopped: AtomicBool,
}

fn main() -> io::Result<()> {
    let [_, address, file, rate] = &std::env::args().collect::<Vec<_>>()[..] else {
        return Err(io::Error::other("usage: steady-load ADDRESS REQUESTS RATE"));
    };
    let lines = fs::read_to_string(file)?;
    let load = &Load {
        address,
        requests: lines.lines().filter_map(|line| line.split_once(' ')).collect(),
        start: Instant::now() + Duration::from_millis(50),
        rate: rate.parse().map_err(io::Error::other)?,
        stopped: AtomicBool::new(false),
    };
    let mut times = thread::scope(|scope| {
        let callers: Vec<_> =
            (0..CONNECTIONS).map(|first| scope.spawn(move || load.call(first))).collect();
        println!("started");
        let ended = io::copy(&mut io::stdin(), &mut io::sink());
        load.stopped.store(true, Relaxed);
        ended?;
        let lost = |_| io::Error::other("a caller failed");
        callers
            .into_iter()
            .map(|caller| caller.join().map_err(lost)?)
            .collect::<io::Result<Vec<_>>>()
    })?
    .concat();
    times.sort_unstable();
    let p99 = times.get(times.len() * 99 / 100).ok_or(io::Error::other("nothing was sent"))?;
    println!("{}", p99.as_secs_f64() * 1000.0);
    Ok(())
}

impl Load<'_> {
    fn call(&self, first: usize) -> io::Result<Vec<Duration>> {
        let mut peer = BufReader::new(TcpStream::connect(self.address)?);
        let mut times = Vec::new();
        let mine = self.requests.iter().cycle().enumerate().skip(first).step_by(CONNECTIONS);
        for (number, (path, token)) in mine.take_while(|_| !self.stopped.load(Relaxed)) {
            let request =
                format!("GET {path} HTTP/1.1\r\nHost: a\r\nAuthorization: Bearer {token}\r\n\r\n");
            let due = self.start + Duration::from_secs_f64(number as f64 / self.rate);
            thread::sleep(due.saturating_duration_since(Instant::now()));
            peer.get_mut().write_all(request.as_bytes())?;
            read_reply(&mut peer)?;
            times.push(due.elapsed());
        }
        Ok(times)
    }
}

fn read_reply(peer: &mut impl BufRead) -> io::Result<()> {
    let mut head = String::new();
    while !head.ends_with("\r\n\r\n") && peer.read_line(&mut head)? > 0 {}
    let length = head.lines().find_map(|line| line.strip_prefix("content-length: ")?.parse().ok());
    match length.filter(|_| head.starts_with("HTTP/1.1 200")) {
        Some(length) => io::copy(&mut peer.by_ref().take(length), &mut io::sink()).map(drop),
        None => Err(io::Error::other(format!("a check got {head:?}"))),
    }
}
