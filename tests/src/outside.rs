//! Servers on loopback that keep what they are sent.

use std::{
    collections::HashMap,
    io::{self, BufRead, BufReader, Read, Write},
    net::{TcpListener, TcpStream},
    sync::{Arc, Mutex},
    thread,
};

/// It serves until the test's process ends. Returns its address.
pub(crate) fn serve(
    talk: impl Fn(BufReader<TcpStream>) -> io::Result<()> + Send + Sync + 'static,
) -> String {
    let (listener, talk) = (TcpListener::bind("127.0.0.1:0").unwrap(), Arc::new(talk));
    let address = listener.local_addr().unwrap().to_string();
    thread::spawn(move || {
        for stream in listener.incoming().flatten() {
            let talk = talk.clone();
            thread::spawn(move || talk(BufReader::new(stream)));
        }
    });
    address
}

pub(crate) fn line(stream: &mut BufReader<TcpStream>) -> io::Result<String> {
    stream.lines().next().unwrap_or(Err(io::ErrorKind::UnexpectedEof.into()))
}

#[derive(Debug, Clone)]
pub struct Received {
    /// The path and the query.
    pub target: String,
    /// By their names in lower case.
    pub headers: HashMap<String, String>,
    pub body: String,
}

/// An HTTP server.
pub struct Endpoint {
    pub url: String,
    received: Arc<Mutex<Vec<Received>>>,
}

impl Endpoint {
    /// `answer` gives a status and a body.
    pub fn start(answer: impl Fn(&Received) -> (u16, String) + Send + Sync + 'static) -> Self {
        Self::with_bytes(move |request| {
            let (status, body) = answer(request);
            (status, body.into_bytes())
        })
    }

    /// As [`Self::start`], for a body that need not be UTF-8.
    pub fn with_bytes(
        answer: impl Fn(&Received) -> (u16, Vec<u8>) + Send + Sync + 'static,
    ) -> Self {
        let received = Arc::new(Mutex::new(Vec::new()));
        let kept = received.clone();
        let address = serve(move |mut stream| {
            let target = line(&mut stream)?.split(' ').nth(1).unwrap_or_default().to_owned();
            let mut request = Received { target, headers: HashMap::new(), body: String::new() };
            while let Some((name, value)) = line(&mut stream)?.split_once(": ") {
                request.headers.insert(name.to_lowercase(), value.to_owned());
            }
            let length =
                request.headers.get("content-length").map_or(0, |text| text.parse().unwrap());
            (&mut stream).take(length).read_to_string(&mut request.body)?;
            kept.lock().unwrap().push(request.clone());
            let (status, body) = answer(&request);
            let head = format!(
                "content-type: text/plain\r\nlocation: /moved\r\ncontent-length: {}",
                body.len()
            );
            let head = format!("HTTP/1.1 {status} X\r\nconnection: close\r\n{head}\r\n\r\n");
            stream.get_mut().write_all(&[head.into_bytes(), body].concat())
        });
        Self { url: format!("http://{address}"), received }
    }

    pub fn received(&self) -> Vec<Received> {
        self.received.lock().unwrap().clone()
    }
}
