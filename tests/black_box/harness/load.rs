use std::{
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering::Relaxed},
    },
    thread::{self, JoinHandle},
    time::{Duration, Instant},
};

use super::{Client, ME};

/// Login checks without a pause. Each must get the right user or a JSON 503, within 3 s.
pub(crate) struct Load {
    stop: Arc<AtomicBool>,
    callers: Vec<JoinHandle<usize>>,
}

impl Load {
    pub(crate) fn start(client: &Client, sub: &'static str) -> Self {
        let stop = Arc::<AtomicBool>::default();
        let caller = |_| {
            let (client, stop) = (client.clone(), stop.clone());
            thread::spawn(move || {
                let mut outages = 0;
                while !stop.load(Relaxed) {
                    let asked = Instant::now();
                    let reply = client.get(ME);
                    assert!(
                        asked.elapsed() < Duration::from_secs(3),
                        "an answer took {:?}",
                        asked.elapsed()
                    );
                    if reply.status == 200 {
                        assert_eq!(reply.json["sub"], sub);
                    } else {
                        reply.refused(503, "unavailable");
                        outages += 1;
                    }
                }
                outages
            })
        };
        Self { callers: (0..3).map(caller).collect(), stop }
    }

    /// How many got a 503.
    pub(crate) fn finish(mut self) -> usize {
        self.stop.store(true, Relaxed);
        self.callers.drain(..).map(|caller| caller.join().unwrap()).sum()
    }
}

impl Drop for Load {
    fn drop(&mut self) {
        self.stop.store(true, Relaxed);
    }
}
