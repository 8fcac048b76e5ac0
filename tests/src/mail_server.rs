//! A mail server on loopback.

use std::{
    io::{BufRead, Write},
    sync::{Arc, Mutex},
};

use crate::outside::{line, serve};

/// Just enough SMTP, without SMTPUTF8. It refuses a recipient whose name starts with `refused`.
pub struct MailServer {
    pub url: String,
    received: Arc<Mutex<Vec<(String, String)>>>,
}

impl MailServer {
    pub fn start() -> Self {
        Self::answering(|_| None)
    }

    /// `script` may replace the reply to a command. It gets an empty command for a new connection,
    /// and `.` for the end of a mail, which is kept only if the reply starts with 2.
    pub fn answering(script: impl Fn(&str) -> Option<Vec<u8>> + Send + Sync + 'static) -> Self {
        let received = Arc::new(Mutex::new(Vec::new()));
        let kept = received.clone();
        let address = serve(move |mut stream| {
            let mut command = String::new();
            let mut to = String::new();
            let mut mail = String::new();
            loop {
                if let Some(recipient) = command.strip_prefix("RCPT TO:") {
                    to = recipient.trim_matches(['<', '>']).to_owned();
                }
                let reply = script(&command).unwrap_or_else(|| usual_reply(&command).into());
                if command == "." && reply.starts_with(b"2") {
                    kept.lock().unwrap().push((to.clone(), mail.clone()));
                }
                stream.get_mut().write_all(&[&reply[..], b"\r\n"].concat())?;
                command = if reply.starts_with(b"354") {
                    let lines = (&mut stream).lines().map_while(Result::ok);
                    mail = Vec::from_iter(lines.take_while(|line| line != ".")).join("\n");
                    ".".into()
                } else {
                    line(&mut stream)?
                };
            }
        });
        Self { url: format!("smtp://{address}"), received }
    }

    /// Each recipient, with the mail as it was sent.
    pub fn received(&self) -> Vec<(String, String)> {
        self.received.lock().unwrap().clone()
    }
}

fn usual_reply(command: &str) -> String {
    match command {
        "" => "220 ready".into(),
        "DATA" => "354 go on".into(),
        _ if !command.is_ascii() => "501 only ASCII is spoken here".into(),
        _ if command.starts_with("EHLO") => "250-hello\r\n250 AUTH PLAIN".into(),
        _ if command.starts_with("RCPT TO:<refused") => format!("550 no mailbox: {command}"),
        _ => "250 ok".into(),
    }
}
