use std::{
    fs::{self, File},
    io::Write,
    ops::Deref,
    path::PathBuf,
    process::{Command, Output, Stdio},
};

use serde_json::{Value, json};
use tempfile::{NamedTempFile, TempDir};
use userme_tests::Database;

use super::{Client, ME, Process, Reply, eventually};

pub(crate) const EXAMPLE_USER: &str = include_str!("../../../crates/userme/example-user.json");
pub(crate) const EXAMPLE_SUB: &str = "9876543210123456789";

/// One installation: a database, settings and a working directory.
pub(crate) struct Site {
    pub(crate) database: Database,
    pub(crate) dir: TempDir,
    /// Under cargo's directory of programs.
    pub(crate) program: &'static str,
}

impl Site {
    pub(crate) fn new(database: Database, settings: &str) -> Self {
        let site = Self { database, dir: TempDir::new().unwrap(), program: "userme" };
        site.configure(settings);
        site
    }

    pub(crate) fn configure(&self, settings: &str) {
        fs::write(self.dir.path().join("userme.toml"), settings).unwrap();
    }

    pub(crate) fn command(&self, arguments: &[&str]) -> Command {
        let binary =
            std::env::current_exe().unwrap().ancestors().nth(2).unwrap().join(self.program);
        let mut command = Command::new(binary);
        command.args(arguments).current_dir(&self.dir).stdin(Stdio::null()).env_clear();
        command.envs([
            ("USERME_DATABASE__URL", self.database.url.as_str()),
            ("USERME_CONFIG", "userme.toml"),
        ]);
        command.envs([
            ("USERME_SERVER__LISTEN", "127.0.0.1:0"),
            ("USERME_SERVER__WORKERS", "2"),
            ("USER", "tester"),
        ]);
        command
    }

    pub(crate) fn feed(&self, arguments: &[&str], input: &str) -> Output {
        let mut child = self
            .command(arguments)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
        child.wait_with_output().unwrap()
    }

    /// Standard output of a command that succeeds. Its words are separated by spaces.
    #[track_caller]
    pub(crate) fn run(&self, line: &str) -> String {
        self.run_with(line, "")
    }

    #[track_caller]
    pub(crate) fn run_with(&self, line: &str, input: &str) -> String {
        let output = self.feed(&line.split(' ').collect::<Vec<_>>(), input);
        assert!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap().trim_end().to_owned()
    }

    #[track_caller]
    pub(crate) fn json(&self, line: &str) -> Value {
        serde_json::from_str(&self.run(&format!("{line} --json"))).unwrap()
    }

    /// Standard error of a command that fails.
    #[track_caller]
    pub(crate) fn fails(&self, line: &str, input: &str) -> String {
        let output = self.feed(&line.split(' ').collect::<Vec<_>>(), input);
        assert!(matches!(output.status.code(), Some(1 | 2)), "{line}: {output:?}");
        String::from_utf8(output.stderr).unwrap()
    }

    #[track_caller]
    pub(crate) fn import(&self, content: impl ToString) -> String {
        self.run_with("users import -", &content.to_string())
    }

    pub(crate) fn token(&self, sub: &str) -> String {
        self.run(&format!("token issue {sub}"))
    }

    /// Makes the administrator `root`, and returns their token.
    pub(crate) fn admin_token(&self) -> String {
        self.import(json!({"sub": "root", "internal_user_type": "administrator"}));
        self.run("token issue root --scope userme:admin")
    }

    pub(crate) fn serve(&self) -> Server {
        self.start(&mut self.command(&["serve"]))
    }

    pub(crate) fn start(&self, command: &mut Command) -> Server {
        let (file, log) = NamedTempFile::new_in(&self.dir).unwrap().keep().unwrap();
        let mut process = Process::start(command.stderr::<File>(file));
        let listening = eventually("the server listens", 60, || {
            let text = fs::read_to_string(&log).unwrap();
            assert!(process.0.try_wait().unwrap().is_none(), "the server stopped: {text}");
            text.lines()
                .filter_map(|line| serde_json::from_str::<Value>(line).ok())
                .find(|line| line["message"] == "listening")
        });
        let client = |name: &str| Client::new(listening[name].as_str().unwrap());
        Server { client: client("address"), metrics: client("metrics"), process, log }
    }
}

pub(crate) struct Server {
    client: Client,
    pub(crate) metrics: Client,
    pub(crate) process: Process,
    log: PathBuf,
}

impl Server {
    pub(crate) fn me(&self, token: &str) -> Reply {
        self.bearing(token).get(ME)
    }

    /// How many tokens and users have come from the caches.
    pub(crate) fn cache_hits(&self) -> u64 {
        let metrics = self.metrics.get("/metrics").text;
        let hits = metrics.lines().filter(|line| line.starts_with("userme_cache_hits"));
        hits.map(|line| line.rsplit(' ').next().unwrap().parse::<u64>().unwrap()).sum()
    }

    pub(crate) fn log(&self) -> String {
        fs::read_to_string(&self.log).unwrap()
    }
}

impl Deref for Server {
    type Target = Client;

    fn deref(&self) -> &Client {
        &self.client
    }
}
