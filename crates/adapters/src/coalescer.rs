//! Request coalescing: callers who ask at the same time share one run of a job.

use std::sync::Arc;

use parking_lot::Mutex;
use tokio::sync::oneshot;

/// How often a round waits for more callers before it runs.
const MAX_GATHERINGS: usize = 6;

pub(crate) trait Job: Send + Sync + 'static {
    type Output: Clone + Send + Sync;

    /// Waits for more callers to join the next round, and is repeated while some do. The default
    /// yields, so that requests that have already arrived can join.
    fn gather(&self) -> impl Future<Output = ()> + Send {
        tokio::task::yield_now()
    }

    fn run(&self) -> impl Future<Output = Self::Output> + Send;
}

/// Runs a job on demand, never twice at once. Each run is called a round.
pub(crate) struct Coalescer<J: Job> {
    pub(crate) job: J,
    state: Mutex<State<J::Output>>,
}

type Waiters<T> = Vec<oneshot::Sender<T>>;

struct State<T> {
    driven: bool,
    running: Option<Waiters<T>>,
    next: Waiters<T>,
}

impl<T> State<T> {
    const IDLE: Self = Self { driven: false, running: None, next: Vec::new() };
}

impl<J: Job> Coalescer<J> {
    pub(crate) fn new(job: J) -> Arc<Self> {
        Arc::new(Self { job, state: Mutex::new(State::IDLE) })
    }

    /// The result of a round that begins after this call.
    pub(crate) async fn next(self: &Arc<Self>) -> J::Output {
        loop {
            if let Ok(output) = self.join_next().await {
                return output;
            }
        }
    }

    /// Waits for the round under way, if there is one.
    pub(crate) async fn running(&self) -> Option<J::Output> {
        let (waiter, round) = oneshot::channel();
        self.state.lock().running.as_mut()?.push(waiter);
        round.await.ok()
    }

    /// Starts a round unless one is on its way, and does not wait for it.
    pub(crate) fn nudge(self: &Arc<Self>) {
        if !self.state.lock().driven {
            drop(self.join_next());
        }
    }

    fn join_next(self: &Arc<Self>) -> oneshot::Receiver<J::Output> {
        let (waiter, round) = oneshot::channel();
        let mut state = self.state.lock();
        state.next.push(waiter);
        let idle = !std::mem::replace(&mut state.driven, true);
        drop(state);
        if idle {
            // A task of its own, so that a caller who gives up does not stop the others' round.
            tokio::spawn(Driver { coalescer: self.clone(), finished: false }.drive());
        }
        round
    }
}

struct Driver<J: Job> {
    coalescer: Arc<Coalescer<J>>,
    finished: bool,
}

impl<J: Job> Driver<J> {
    async fn drive(mut self) {
        let Coalescer { job, state } = &*self.coalescer;
        while !self.finished {
            for _ in 0..MAX_GATHERINGS {
                let before = state.lock().next.len();
                job.gather().await;
                if state.lock().next.len() == before {
                    break;
                }
            }
            {
                let mut state = state.lock();
                state.running = Some(std::mem::take(&mut state.next));
            }
            let output = job.run().await;
            let waiters = {
                let mut state = state.lock();
                state.driven = !state.next.is_empty();
                self.finished = !state.driven;
                state.running.take()
            };
            for waiter in waiters.into_iter().flatten() {
                // It may have given up.
                let _ = waiter.send(output.clone());
            }
        }
    }
}

/// If the driver's runtime stops, the waiters wake and one of them starts another.
impl<J: Job> Drop for Driver<J> {
    fn drop(&mut self) {
        if !self.finished {
            *self.coalescer.state.lock() = State::IDLE;
        }
    }
}

#[cfg(test)]
mod tests {
    use std::{
        sync::atomic::{AtomicU32, Ordering},
        time::Duration,
    };

    use tokio::time::sleep;

    use super::*;

    #[derive(Default)]
    struct Count(AtomicU32);

    impl Job for Count {
        type Output = u32;

        async fn run(&self) -> u32 {
            let round = self.0.fetch_add(1, Ordering::SeqCst) + 1;
            sleep(Duration::from_secs(10)).await;
            round
        }
    }

    #[tokio::test(start_paused = true)]
    async fn late_callers_share_the_round_after() {
        let coalescer = Coalescer::new(Count::default());
        let after = async |seconds| {
            sleep(Duration::from_secs(seconds)).await;
            coalescer.next().await
        };
        assert_eq!(
            tokio::join!(after(0), after(0), after(1), after(9), after(11)),
            (1, 1, 2, 2, 3)
        );
    }

    #[test]
    fn a_stopped_runtime_hands_the_job_on() {
        let runtime = || {
            tokio::runtime::Builder::new_current_thread()
                .enable_time()
                .start_paused(true)
                .build()
                .unwrap()
        };
        let coalescer = Coalescer::new(Count::default());
        let gave_up = runtime().block_on(async {
            tokio::time::timeout(Duration::from_secs(1), coalescer.next()).await
        });
        assert!(gave_up.is_err());
        assert_eq!(runtime().block_on(coalescer.next()), 2);
    }
}
