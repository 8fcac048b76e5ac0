//! Finds the primary among the hosts of a PostgreSQL URL, and notices when it changes.

use std::{
    sync::{
        atomic::{AtomicU64, Ordering::SeqCst},
        mpsc,
    },
    thread,
    time::{Duration, Instant},
};

use diesel::{
    dsl::sql,
    prelude::*,
    sql_types::{BigInt, Bool, Integer, Text},
};
use parking_lot::Mutex;

use super::{
    hosts::{self, Host},
    standby::STANDBY,
    system_roots,
};

/// How long the last primary has to answer before the other hosts are tried too.
const HEAD_START: Duration = Duration::from_millis(100);
/// While a silent host is awaited, the others are tried again this often: one may be promoted.
const RETRY_INTERVAL: Duration = Duration::from_millis(250);
/// While there is no primary, all who want a connection share one search this often, so that they
/// do not flood the standbys with logins.
const SEARCH_INTERVAL: Duration = Duration::from_millis(150);
/// A single address may be a balancer, which sends the next connection elsewhere.
const TRIES_PAST_STANDBYS: usize = 3;

const ROLE: &str =
    "SELECT pg_is_in_recovery(), date_part('epoch', pg_postmaster_start_time())::text";
const TIMELINE: &str = "SELECT system_identifier, \
    ('x' || left(pg_walfile_name(pg_current_wal_lsn()), 8))::bit(32)::integer FROM pg_control_system()";
const REPLACED: &str = "the server is a former primary, on an older timeline than the last one; \
    if that is meant, restart userme";

/// Each promotion starts a timeline with a higher number.
#[derive(Clone, Copy, Queryable)]
struct Timeline {
    cluster: i64,
    number: i32,
}

/// A server that has answered as a primary.
struct Primary {
    host: usize,
    /// Tells one run of one server from every other, whatever address leads to it.
    started_at: String,
    timeline: Option<Timeline>,
}

type Attempt = Result<(PgConnection, Primary), String>;

/// The last search found no primary.
struct Outage {
    cause: String,
    next_search: Instant,
}

/// What one store knows of its servers. All of its pools share it.
pub(super) struct Cluster {
    hosts: Vec<Host>,
    last: Mutex<Option<Primary>>,
    outage: Mutex<Option<Outage>>,
    generation: AtomicU64,
}

impl Cluster {
    pub(super) fn new(conninfo: &str) -> Self {
        let hosts = hosts::split(conninfo, |name| std::env::var(name).ok());
        Self {
            hosts,
            last: Mutex::default(),
            outage: Mutex::default(),
            generation: AtomicU64::new(0),
        }
    }

    /// Counts the changes of primary. A connection from before a change is of no more use.
    pub(super) fn generation(&self) -> u64 {
        self.generation.load(SeqCst)
    }

    /// An error says of each host why it is not the primary.
    pub(super) fn connect(&self) -> Result<PgConnection, String> {
        let next_search = Instant::now() + SEARCH_INTERVAL;
        if let Some(outage) = &mut *self.outage.lock() {
            if Instant::now() < outage.next_search {
                return Err(outage.cause.clone());
            }
            outage.next_search = next_search;
        }
        let outcome = match &self.hosts[..] {
            [only] => self.connect_to(only),
            _ => self.race(),
        };
        *self.outage.lock() =
            outcome.as_ref().err().map(|cause| Outage { cause: cause.clone(), next_search });
        outcome
    }

    fn connect_to(&self, only: &Host) -> Result<PgConnection, String> {
        let mut outcome = attempt(only, 0);
        for _ in 1..TRIES_PAST_STANDBYS {
            if outcome.as_ref().is_err_and(|cause| cause == STANDBY) {
                outcome = attempt(only, 0);
            }
        }
        self.accept(outcome)
    }

    /// Tries the hosts side by side, until one is the primary or each has failed.
    fn race(&self) -> Result<PgConnection, String> {
        let favourite = self.last.lock().as_ref().map_or(0, |last| last.host);
        let began = Instant::now();
        // When to try each host. `None` while it is being tried.
        let mut due = vec![Some(began + HEAD_START); self.hosts.len()];
        due[favourite] = Some(began);
        let mut failures = vec![None; self.hosts.len()];
        let (sender, outcomes) = mpsc::channel();
        while failures.iter().any(Option::is_none) {
            for (index, host) in self.hosts.iter().enumerate() {
                if due[index].take_if(|time| *time <= Instant::now()).is_some() {
                    let host = host.clone();
                    let sender = sender.clone();
                    // A loser's connection closes when there is no one left to send it to.
                    let try_host = move || drop(sender.send((index, attempt(&host, index))));
                    thread::Builder::new().spawn(try_host).map_err(|error| error.to_string())?;
                }
            }
            let next = due.iter().flatten().min();
            let wait = next.map_or(RETRY_INTERVAL, |time| time.duration_since(Instant::now()));
            let Ok((index, outcome)) = outcomes.recv_timeout(wait) else { continue };
            match self.accept(outcome) {
                Ok(connection) => return Ok(connection),
                Err(cause) => {
                    failures[index] = Some(format!("{}: {cause}", self.hosts[index].name))
                }
            }
            // The head start is over for the hosts that have not been tried.
            for (time, failure) in due.iter_mut().zip(&failures) {
                if time.is_some() && failure.is_none() {
                    *time = Some(began);
                }
            }
            due[index] = Some(Instant::now() + RETRY_INTERVAL);
        }
        let failures: Vec<String> = failures.into_iter().flatten().collect();
        Err(format!("no host is the primary: {}", failures.join("; ")))
    }

    fn accept(&self, attempt: Attempt) -> Result<PgConnection, String> {
        let (connection, found) = attempt?;
        let mut last = self.last.lock();
        if let Some(last) = &*last {
            if found.was_replaced_by(last) {
                return Err(REPLACED.to_owned());
            }
            if found.started_at != last.started_at {
                self.generation.fetch_add(1, SeqCst);
                let host = Some(&self.hosts[found.host].name).filter(|name| !name.is_empty());
                tracing::info!(host, "the database's primary has changed or restarted");
            }
        }
        *last = Some(found);
        Ok(connection)
    }
}

impl Primary {
    /// On the same host an older timeline is a restore, and is followed.
    fn was_replaced_by(&self, other: &Self) -> bool {
        self.host != other.host
            && self.timeline.zip(other.timeline).is_some_and(|(mine, theirs)| {
                mine.cluster == theirs.cluster && mine.number < theirs.number
            })
    }
}

fn attempt(host: &Host, index: usize) -> Attempt {
    let mut connection = PgConnection::establish(&system_roots::resolve(&host.conninfo))
        .map_err(|error| error.to_string().trim().to_owned())?;
    // `sql` leaves no named statement behind, which an older PgBouncer could not carry.
    let (is_standby, started_at): (bool, String) = sql::<(Bool, Text)>(ROLE)
        .get_result(&mut connection)
        .map_err(|error| error.to_string().trim().to_owned())?;
    if is_standby {
        return Err(STANDBY.to_owned());
    }
    // It matters only between hosts. Some managed services refuse these functions.
    let timeline = (!host.name.is_empty())
        .then(|| sql::<(BigInt, Integer)>(TIMELINE).get_result(&mut connection).ok())
        .flatten();
    Ok((connection, Primary { host: index, started_at, timeline }))
}
