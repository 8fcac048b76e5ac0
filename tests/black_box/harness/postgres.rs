use std::process::{Command, Stdio};

use diesel::{Connection, PgConnection};
use tempfile::TempDir;
use userme_tests::Database;

use super::{Process, eventually, free_port};

const SCRIPT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../scripts/postgres.sh");

/// A server of the test's own, to kill and freeze.
pub(crate) struct Postgres {
    pub(crate) process: Process,
    pub(crate) port: u16,
    options: Vec<String>,
    dir: TempDir,
}

impl Postgres {
    /// `prepare` may put files in its directory, and returns options for the server. `None` skips the test.
    pub(crate) fn start(prepare: impl FnOnce(&std::path::Path) -> Vec<String>) -> Option<Self> {
        if !Command::new(SCRIPT).arg("bin").output().unwrap().status.success() {
            userme_tests::skip("PostgreSQL");
            return None;
        }
        let (dir, port) = (TempDir::new().unwrap(), free_port());
        let options = prepare(dir.path());
        let server = Self { process: run(&dir, port, &options), port, options, dir };
        server.wait();
        Some(server)
    }

    /// A standby that has this server's data as of now, and never catches up.
    pub(crate) fn lagging_standby(&self) -> Self {
        let programs = Command::new(SCRIPT).arg("bin").output().unwrap().stdout;
        let programs = String::from_utf8(programs).unwrap();
        let dir = TempDir::new().unwrap();
        let backup = Command::new(format!("{}/pg_basebackup", programs.trim()))
            .args([
                "--no-sync",
                "--no-manifest",
                "--checkpoint=fast",
                "--dbname",
                &self.database().url,
            ])
            .arg("--pgdata")
            .arg(dir.path().join("data"))
            .output()
            .unwrap();
        assert!(backup.status.success(), "{backup:?}");
        std::fs::write(dir.path().join("data/standby.signal"), "").unwrap();
        let port = free_port();
        let options = self.options.clone();
        let standby = Self { process: run(&dir, port, &options), port, options, dir };
        standby.wait();
        standby
    }

    pub(crate) fn promote(&self) {
        assert_eq!(self.database().connect().texts("SELECT pg_promote()::text"), ["true"]);
    }

    /// Restarts it as a standby that follows no one.
    pub(crate) fn demote(&mut self) {
        self.process.signal("INT");
        std::fs::write(self.dir.path().join("data/standby.signal"), "").unwrap();
        self.restart();
    }

    pub(crate) fn database(&self) -> Database {
        Database::at(format!("postgres://postgres@127.0.0.1:{}/postgres", self.port))
    }

    /// Waits for it to exit, and starts it again.
    pub(crate) fn restart(&mut self) {
        self.process.0.wait().unwrap();
        self.process = run(&self.dir, self.port, &self.options);
        let url = self.database().url.clone();
        eventually("PostgreSQL restarts", 60, || {
            // It gives up while a killed child still holds the shared memory.
            if self.process.0.try_wait().unwrap().is_some() {
                self.process = run(&self.dir, self.port, &self.options);
            }
            PgConnection::establish(&url).ok()
        });
    }

    fn wait(&self) {
        eventually("PostgreSQL starts", 60, || PgConnection::establish(&self.database().url).ok());
    }
}

fn run(dir: &TempDir, port: u16, options: &[String]) -> Process {
    Process::start(
        Command::new(SCRIPT)
            .arg("run")
            .arg(dir.path())
            .arg(port.to_string())
            .args(options)
            .stderr(Stdio::null()),
    )
}

impl Drop for Postgres {
    fn drop(&mut self) {
        if let Ok(None) = self.process.0.try_wait() {
            self.process.signal_family("CONT");
            self.process.signal("QUIT");
            let _ = self.process.0.wait();
        }
    }
}
