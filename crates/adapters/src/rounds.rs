//! One job, run for many callers at once.

use std::sync::Arc;

use parking_lot::Mutex;
use tokio::sync::watch;

pub(crate) trait Job: Send + Sync + 'static {
    type Output: Clone + Send + Sync;

    /// Runs before each round. Callers who arrive meanwhile still join that round.
    /// By default it lets the requests that have already arrived do so.
    fn gather(&self) -> impl Future<Output = ()> + Send {
        tokio::task::yield_now()
    }

    fn run(&self) -> impl Future<Output = Self::Output> + Send;
}

/// Runs a job one round at a time, and only when asked.
pub(crate) struct Rounds<J: Job> {
    pub(crate) job: J,
    state: Mutex<State<J::Output>>,
}

struct State<T> {
    driven: bool,
    running: Option<watch::Receiver<Option<T>>>,
    next: Option<watch::Sender<Option<T>>>,
}

impl<T> State<T> {
    const IDLE: Self = Self { driven: false, running: None, next: None };
}

impl<J: Job> Rounds<J> {
    pub(crate) fn new(job: J) -> Arc<Self> {
        Arc::new(Self { job, state: Mutex::new(State::IDLE) })
    }

    /// The result of a round that begins after this call.
    pub(crate) async fn next(self: &Arc<Self>) -> J::Output {
        loop {
            if let Some(output) = result(self.join_next()).await {
                return output;
            }
        }
    }

    /// Waits for the round under way, if there is one.
    pub(crate) async fn running(&self) -> Option<J::Output> {
        let running = self.state.lock().running.clone();
        result(running?).await
    }

    /// Starts a round unless one is on its way, and does not wait for it.
    pub(crate) fn nudge(self: &Arc<Self>) {
        if !self.state.lock().driven {
            self.join_next();
        }
    }

    fn join_next(self: &Arc<Self>) -> watch::Receiver<Option<J::Output>> {
        let mut state = self.state.lock();
        let round = state.next.get_or_insert_with(|| watch::Sender::new(None)).subscribe();
        let idle = !std::mem::replace(&mut state.driven, true);
        drop(state);
        if idle {
            // A task of its own, so that a caller who gives up does not stop the others' round.
            tokio::spawn(Driver { rounds: self.clone(), finished: false }.drive());
        }
        round
    }
}

async fn result<T: Clone>(mut round: watch::Receiver<Option<T>>) -> Option<T> {
    round.wait_for(Option::is_some).await.ok()?.clone()
}

struct Driver<J: Job> {
    rounds: Arc<Rounds<J>>,
    finished: bool,
}

impl<J: Job> Driver<J> {
    async fn drive(mut self) {
        let Rounds { job, state } = &*self.rounds;
        while !self.finished {
            job.gather().await;
            let round = {
                let mut state = state.lock();
                state.running = state.next.as_ref().map(watch::Sender::subscribe);
                state.next.take()
            };
            let output = job.run().await;
            {
                let mut state = state.lock();
                state.running = None;
                state.driven = state.next.is_some();
                self.finished = !state.driven;
            }
            if let Some(round) = round {
                round.send_replace(Some(output));
            }
        }
    }
}

/// If the driver's runtime stops, the waiters wake and one of them starts another.
impl<J: Job> Drop for Driver<J> {
    fn drop(&mut self) {
        if !self.finished {
            *self.rounds.state.lock() = State::IDLE;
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
        let rounds = Rounds::new(Count::default());
        let after = async |seconds| {
            sleep(Duration::from_secs(seconds)).await;
            rounds.next().await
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
        let rounds = Rounds::new(Count::default());
        let gave_up = runtime()
            .block_on(async { tokio::time::timeout(Duration::from_secs(1), rounds.next()).await });
        assert!(gave_up.is_err());
        assert_eq!(runtime().block_on(rounds.next()), 2);
    }
}
