//! Spares a receiver that is down, without letting a few users' events hold up everyone's.
//!
//! The two look alike until another user's event is tried. So an open breaker still lets one new
//! event through each second, and one success closes it.

use std::{cmp::Reverse, time::Duration};

use tokio::time::Instant;
use userme_ports::Event;

const FAILURES_TO_OPEN: u32 = 3;
const LONGEST_PAUSE: Duration = Duration::from_secs(60);
const PROBE_INTERVAL: Duration = Duration::from_secs(1);

#[derive(Default)]
pub(super) struct CircuitBreaker {
    failures_in_a_row: u32,
    /// `None` while the breaker is closed.
    pause: Option<Pause>,
}

struct Pause {
    /// When an event that has never been tried may go.
    probe_at: Instant,
    /// When an event that has failed before may go.
    retry_at: Instant,
}

impl CircuitBreaker {
    pub(super) fn is_open(&self) -> bool {
        self.pause.is_some()
    }

    pub(super) fn record_success(&mut self) {
        *self = Self::default();
    }

    pub(super) fn record_failure(&mut self) {
        self.failures_in_a_row = self.failures_in_a_row.saturating_add(1);
        let now = Instant::now();
        self.pause = self.failures_in_a_row.checked_sub(FAILURES_TO_OPEN).map(|more| Pause {
            probe_at: now + PROBE_INTERVAL,
            retry_at: now + backoff(more, LONGEST_PAUSE),
        });
    }

    /// Those of the due events that may be sent now, with the likeliest to succeed first.
    pub(super) fn admit(&self, mut events: Vec<Event>) -> Vec<Event> {
        if self.failures_in_a_row == 0 {
            events.sort_by_key(|event| event.failures);
        } else {
            // Events that fail tend to come together, so try the far end of the queue.
            events.sort_by_key(|event| (event.failures, Reverse(event.id)));
        }
        if let Some(pause) = &self.pause {
            let now = Instant::now();
            let has_waited = |event: &Event| {
                now >= if event.failures == 0 { pause.probe_at } else { pause.retry_at }
            };
            if !events.first().is_some_and(has_waited) {
                events.clear();
            }
        }
        events
    }
}

/// A second, doubled for each earlier failure, less up to a fifth at random.
pub(super) fn backoff(earlier_failures: u32, longest: Duration) -> Duration {
    let seconds = 2_u64.saturating_pow(earlier_failures).min(longest.as_secs());
    Duration::from_millis(seconds * rand::random_range(800..=1000))
}
