//! Runs long computations so that login checks on the same core go first.

use std::{io, thread};

/// At this niceness a thread still gets a quarter of a core that another keeps busy.
#[cfg(target_os = "linux")]
const NICENESS: i32 = 5;

/// Blocks until `work` is done. That gets a thread of its own, since only root may raise a
/// thread's priority again.
pub(crate) fn at_low_priority<T: Send>(work: impl FnOnce() -> T + Send) -> io::Result<T> {
    thread::scope(|scope| {
        let worker = thread::Builder::new().spawn_scoped(scope, || {
            // Only on Linux is niceness per thread. If a sandbox refuses, the work still runs.
            #[cfg(target_os = "linux")]
            let _ = rustix::process::nice(NICENESS);
            work()
        })?;
        worker.join().map_err(|_| io::Error::other("the thread panicked"))
    })
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    #[test]
    fn only_the_work_has_the_lower_priority() {
        let niceness = || rustix::process::getpriority_process(None).unwrap();
        let before = niceness();
        assert_eq!(at_low_priority(niceness).unwrap(), (before + NICENESS).min(19));
        assert_eq!(niceness(), before);
    }
}
