//! Starts a real proxy on loopback, with a recipe from the manual.

use std::{
    fs,
    io::{BufRead, BufReader, Write},
    net::{TcpListener, TcpStream},
    path::Path,
    process::{Command, Stdio},
    thread,
};

use crate::harness::{Client, Process, eventually, free_port, program, recipes};

const MANUAL: &str = include_str!("../../../docs/forward-auth.md");
/// Traefik and Envoy go by its ending, and the others ignore that.
const FILE: &str = "proxy.yaml";

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Proxy {
    Nginx,
    Caddy,
    Traefik,
    Envoy,
}

impl Proxy {
    /// Runs the recipe that asks `route`, in front of [`echo`]. Its client forges the headers about
    /// the user. `None` skips the test.
    pub(super) fn start(
        self,
        route: &str,
        userme: &str,
        folder: &Path,
    ) -> Option<(Process, Client)> {
        let (name, language) = match self {
            Self::Nginx => ("nginx", "nginx"),
            Self::Caddy => ("caddy", "caddyfile"),
            Self::Traefik => ("traefik", "yaml"),
            Self::Envoy => ("envoy", "yaml"),
        };
        let mut command = Command::new(program(name)?);
        command.current_dir(folder).env_clear().env("HOME", folder);
        let mut recipe = recipes(MANUAL, language)
            .into_iter()
            .find(|text| text.contains(route))
            .unwrap()
            .to_owned();
        for (documented, actual) in [("3000", echo().as_str()), ("8080", userme)] {
            let port = actual.strip_prefix("127.0.0.1:").unwrap();
            recipe = recipe
                .replace(&format!("127.0.0.1:{documented}"), actual)
                .replace(&format!("port_value: {documented} "), &format!("port_value: {port} "));
        }
        let port = free_port();
        fs::write(folder.join(FILE), self.configure(&recipe, port, folder, &mut command)).unwrap();
        let process = Process::start(command.stdout(Stdio::null()));
        eventually("the proxy starts", 60, || TcpStream::connect(("127.0.0.1", port)).ok());
        let forged = ["x-user-id", "x-user-email", "x-user-groups", "x_user_id"];
        let client = Client::new(&format!("127.0.0.1:{port}"));
        let client = forged.iter().fold(client, |client, name| client.with(name, "forged"));
        eventually("it has read its routes", 60, || {
            (client.get("/orders").status == 401).then_some(())
        });
        Some((process, client))
    }

    /// Gives the text of [`FILE`], and has `command` read it.
    fn configure(self, recipe: &str, port: u16, folder: &Path, command: &mut Command) -> String {
        match self {
            Self::Nginx => {
                command.arg("-p").arg(folder).args(["-c", FILE, "-e", "error.log"]);
                let recipe = recipe.replace("listen 80", &format!("listen 127.0.0.1:{port}"));
                let temporary = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"]
                    .map(|name| format!("{name}_temp_path {name};"))
                    .concat();
                format!(
                    "daemon off; master_process off; pid pid; events {{}} http {{ access_log off; {temporary} {recipe} }}"
                )
            }
            Self::Caddy => {
                command
                    .args(["run", "--adapter", "caddyfile", "--config", FILE])
                    .stderr(Stdio::null());
                format!(
                    "{{\nadmin off\n}}\n{}",
                    recipe.replace(":80 {", &format!(":{port} {{\nbind 127.0.0.1"))
                )
            }
            Self::Traefik => {
                command
                    .args(["--global.checknewversion=false", "--global.sendanonymoususage=false"])
                    .arg(format!("--providers.file.filename={FILE}"))
                    .arg(format!("--entrypoints.web.address=127.0.0.1:{port}"));
                recipe.to_owned()
            }
            Self::Envoy => {
                command.args([
                    "--disable-hot-restart",
                    "--concurrency",
                    "1",
                    "--log-level",
                    "error",
                ]);
                command.args(["--config-path", FILE]);
                recipe
                    .replace("0.0.0.0, port_value: 80 ", &format!("127.0.0.1, port_value: {port} "))
            }
        }
    }
}

/// A back end that answers with the headers about the user, and returns its address.
/// A path that can be read two ways gets 418.
fn echo() -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap().to_string();
    thread::spawn(move || {
        for mut stream in listener.incoming().flatten() {
            let mut head = BufReader::new(&stream)
                .lines()
                .map_while(Result::ok)
                .take_while(|line| !line.is_empty());
            let request = head.next().unwrap_or_default().to_lowercase();
            let path = request.split('?').next().unwrap();
            let marks = ["/..", "%2e", "%2f", "%5c", "\\", "/;", "//"];
            let status = if marks.iter().any(|mark| path.contains(mark)) { 418 } else { 200 };
            let mut seen: Vec<String> = head
                .filter(|line| line.to_lowercase().replace('_', "-").starts_with("x-user-"))
                .filter_map(|line| {
                    Some(line.split_once(": ")?.1.to_owned()).filter(|value| !value.is_empty())
                })
                .collect();
            seen.sort();
            let body = seen.join(";");
            let _ = write!(
                stream,
                "HTTP/1.1 {status} OK\r\nconnection: close\r\ncontent-length: {}\r\n\r\n{body}",
                body.len()
            );
        }
    });
    address
}
