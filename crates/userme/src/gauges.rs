//! The adapters' own figures, read when `/metrics` is asked for.

use std::{fmt, sync::Arc};

use prometheus_client::{
    collector::Collector,
    encoding::DescriptorEncoder,
    metrics::MetricType::{self, Counter, Gauge},
};
use userme_adapters::{sql::SqlStore, tokens::JwksVerifier};

use crate::wiring::Caches;

pub(crate) struct Gauges {
    pub(crate) store: Arc<SqlStore>,
    pub(crate) verifier: Arc<JwksVerifier>,
    pub(crate) caches: Caches,
}

impl fmt::Debug for Gauges {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Gauges")
    }
}

impl Collector for Gauges {
    fn encode(&self, mut encoder: DescriptorEncoder) -> fmt::Result {
        let mut family =
            |name: &str, help: &str, kind: MetricType, label: &str, values: &[(&str, u64)]| {
                let mut metric = encoder.encode_descriptor(name, help, None, kind)?;
                values.iter().try_for_each(|(which, value)| {
                    let labels = [(label, *which)];
                    let mut member = metric.encode_family(&labels)?;
                    match kind {
                        Counter => {
                            member.encode_counter::<[(&str, &str); 0], u64, u64>(value, None)
                        }
                        _ => member.encode_gauge(value),
                    }
                })
            };
        let caches = [("tokens", self.caches.tokens.stats()), ("users", self.caches.users.stats())];
        family(
            "userme_cache_hits",
            "Answers from a cache.",
            Counter,
            "cache",
            &caches.map(|(name, c)| (name, c.hits)),
        )?;
        family(
            "userme_cache_misses",
            "Look-ups that went past a cache.",
            Counter,
            "cache",
            &caches.map(|(name, c)| (name, c.misses)),
        )?;
        family(
            "userme_cache_bytes",
            "Estimated size of a cache.",
            Gauge,
            "cache",
            &caches.map(|(name, c)| (name, c.bytes)),
        )?;
        let pool = self.store.pool_stats();
        let states = [
            ("max", pool.size.into()),
            ("open", pool.open.into()),
            ("busy", pool.busy.into()),
            ("wanted", pool.pending as u64),
        ];
        family("userme_pool_connections", "Database connections.", Gauge, "state", &states)?;
        let reports = self.verifier.reports();
        let ages: Vec<(&str, u64)> =
            reports.iter().map(|report| (report.issuer.as_str(), report.age.as_secs())).collect();
        family(
            "userme_key_set_age_seconds",
            "Time since an issuer's keys were fetched.",
            Gauge,
            "issuer",
            &ages,
        )?;
        let counts: Vec<(&str, u64)> =
            reports.iter().map(|report| (report.issuer.as_str(), report.keys as u64)).collect();
        family("userme_key_set_keys", "Usable keys of an issuer.", Gauge, "issuer", &counts)
    }
}
