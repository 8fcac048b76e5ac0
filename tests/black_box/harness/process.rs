use std::{
    net::TcpListener,
    path::PathBuf,
    process::{Child, Command},
    sync::{Mutex, MutexGuard, PoisonError},
    thread::sleep,
    time::{Duration, Instant},
};

/// A child that is killed when dropped.
pub(crate) struct Process(pub(crate) Child);

impl Process {
    pub(crate) fn start(command: &mut Command) -> Self {
        Self(command.spawn().unwrap_or_else(|error| panic!("cannot start {command:?}: {error}")))
    }

    pub(crate) fn signal(&self, name: &str) {
        signal(name, &self.0.id().to_string());
    }

    /// Signals its children too.
    pub(crate) fn signal_family(&self, name: &str) {
        // Held still, so that it starts no child meanwhile.
        self.signal("STOP");
        let children =
            Command::new("pgrep").args(["-P", &self.0.id().to_string()]).output().unwrap().stdout;
        signal(
            name,
            &format!("{} {}", String::from_utf8(children).unwrap().replace('\n', " "), self.0.id()),
        );
    }
}

fn signal(name: &str, ids: &str) {
    Command::new("sh").args(["-c", &format!("kill -s {name} {ids}")]).output().unwrap();
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// Waits for `probe` to give something.
pub(crate) fn eventually<T>(what: &str, seconds: u64, mut probe: impl FnMut() -> Option<T>) -> T {
    let deadline = Instant::now() + Duration::from_secs(seconds);
    loop {
        if let Some(value) = probe() {
            return value;
        }
        assert!(Instant::now() < deadline, "not within {seconds} s: {what}");
        sleep(Duration::from_millis(10));
    }
}

/// Below the range that the system hands out, so that no connection takes it meanwhile.
pub(crate) fn free_port() -> u16 {
    std::iter::repeat_with(|| rand::random_range(20_000..30_000))
        .find(|port| TcpListener::bind(("127.0.0.1", *port)).is_ok())
        .unwrap()
}

/// `None` skips the test.
pub(crate) fn program(name: &str) -> Option<PathBuf> {
    let path = std::env::var_os("PATH").unwrap_or_default();
    let found = std::env::split_paths(&path).map(|dir| dir.join(name)).find(|file| file.is_file());
    found.or_else(|| {
        userme_tests::skip(name);
        None
    })
}

/// Tests that load the machine take turns, so that their time limits mean something.
pub(crate) fn one_at_a_time() -> MutexGuard<'static, ()> {
    static TURN: Mutex<()> = Mutex::new(());
    TURN.lock().unwrap_or_else(PoisonError::into_inner)
}
