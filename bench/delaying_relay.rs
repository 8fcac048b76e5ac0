//! `delaying-relay ADDRESS TARGET` passes connections on, and adds 1 ms to each round trip.

use std::{
    io::{self, Read, Write},
    net::{Shutdown, TcpListener, TcpStream},
    thread,
    time::Duration,
};

const ROUND_TRIP: Duration = Duration::from_millis(1);

fn main() -> io::Result<()> {
    let [_, address, target] = &std::env::args().collect::<Vec<_>>()[..] else {
        return Err(io::Error::other("usage: delaying-relay ADDRESS TARGET"));
    };
    for client in TcpListener::bind(address)?.incoming() {
        let (client, server) = (client?, TcpStream::connect(target)?);
        // Questions take the whole delay. They are short, so it slows no long answer piece by piece.
        pass_on(client.try_clone()?, server.try_clone()?, ROUND_TRIP);
        pass_on(server, client, Duration::ZERO);
    }
    Ok(())
}

fn pass_on(mut from: TcpStream, mut to: TcpStream, delay: Duration) {
    thread::spawn(move || {
        to.set_nodelay(true)?;
        let mut buffer = vec![0; 64 * 1024];
        while let Ok(length @ 1..) = from.read(&mut buffer) {
            thread::sleep(delay);
            to.write_all(&buffer[..length])?;
        }
        to.shutdown(Shutdown::Write)
    });
}
