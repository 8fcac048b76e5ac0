//! Random sequences of what an owner, a stranger and an operator do, on the real use cases and store.
//!
//! `OWNERSHIP_SEQUENCES=2000` runs it for longer, and `OWNERSHIP_SEED=n` starts from sequence `n`.

mod browser;
mod checks;
mod factors;
mod fakes;
mod people;
mod service;
mod steps;

use rand::{SeedableRng, rngs::StdRng};
use userme_tests::{Database, on_both_engines};

use self::{people::Story, service::Service};

on_both_engines!(every_account_stays_with_its_rightful_owner);

const STEPS: usize = 10;

fn every_account_stays_with_its_rightful_owner(database: Database) {
    let variable =
        |name, default: u64| std::env::var(name).map_or(default, |value| value.parse().unwrap());
    // Each engine takes sequences of its own.
    let first =
        variable("OWNERSHIP_SEED", if database.sqlite_path().is_some() { 0 } else { 500_000 });
    let service = Service::start(&database);
    for seed in first..first + variable("OWNERSHIP_SEQUENCES", 15) {
        let mut story = Story::new(&service, seed, StdRng::seed_from_u64(seed));
        for _ in 0..STEPS {
            story.step();
            story.check();
        }
    }
}
