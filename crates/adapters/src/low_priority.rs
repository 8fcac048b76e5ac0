//! Runs long computations so that login checks on the same core go first.

use tokio::runtime::{Builder, Runtime};

/// At this niceness a thread still gets a quarter of a core that another keeps busy.
#[cfg(target_os = "linux")]
const NICENESS: i32 = 5;

/// Threads of its own, since only root may raise a thread's priority again.
///
/// They are few and reused, because the allocator gives each new thread fresh memory.
pub(crate) struct LowPriorityPool {
    /// Only its blocking threads are used. `None` if it could not be made.
    runtime: Option<Runtime>,
}

impl LowPriorityPool {
    pub(crate) fn new(threads: usize) -> Self {
        let mut builder = Builder::new_current_thread();
        builder.max_blocking_threads(threads.max(1)).thread_name("low-priority");
        Self { runtime: builder.on_thread_start(lower_priority).build().ok() }
    }

    pub(crate) async fn run<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Result<T, String> {
        let runtime = self.runtime.as_ref().ok_or("the thread pool could not be made")?;
        runtime.spawn_blocking(work).await.map_err(|error| error.to_string())
    }
}

/// A plain drop would wait for the threads, which panics in async code.
impl Drop for LowPriorityPool {
    fn drop(&mut self) {
        if let Some(runtime) = self.runtime.take() {
            runtime.shutdown_background();
        }
    }
}

/// Only on Linux is niceness per thread. If a sandbox refuses, the work still runs.
fn lower_priority() {
    #[cfg(target_os = "linux")]
    let _ = rustix::process::nice(NICENESS);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[cfg(target_os = "linux")]
    #[tokio::test]
    async fn only_the_work_has_the_lower_priority() {
        let niceness = || rustix::process::getpriority_process(None).unwrap();
        let before = niceness();
        assert_eq!(LowPriorityPool::new(1).run(niceness).await, Ok((before + NICENESS).min(19)));
        assert_eq!(tokio::task::spawn_blocking(niceness).await.unwrap(), before);
    }

    #[tokio::test]
    async fn a_pool_of_one_reuses_its_thread() {
        let (pool, thread) = (LowPriorityPool::new(1), || std::thread::current().id());
        let (first, second) = tokio::try_join!(pool.run(thread), pool.run(thread)).unwrap();
        assert_eq!(first, second);
    }
}
