use std::{borrow::Cow, sync::OnceLock, time::Duration};

use prometheus_client::{
    encoding::{EncodeLabelSet, text::encode},
    metrics::{counter::Counter, family::Family, histogram::Histogram},
    registry::{Registry, Unit},
};

use crate::{path_pattern::PathPattern, paths::ME};

pub(crate) const OK: &str = "ok";
/// The route of a path that is none of ours.
pub(crate) const OTHER: &str = "other";
const BUCKETS: [f64; 10] = [0.0001, 0.00025, 0.001, 0.0025, 0.01, 0.025, 0.1, 0.25, 1.0, 2.5];

#[derive(Debug, Clone, PartialEq, Eq, Hash, EncodeLabelSet)]
struct Outcome {
    route: Cow<'static, str>,
    outcome: &'static str,
}

/// Labels are route patterns and error names, so they hold no personal data and cannot multiply.
pub(crate) struct Metrics {
    registry: Registry,
    routes: Vec<Route>,
    requests: Family<Outcome, Counter>,
    latency: Family<[(&'static str, Cow<'static, str>); 1], Histogram>,
}

struct Route {
    pattern: &'static str,
    matcher: PathPattern,
    /// Its members of the two families for a request that went well, which saves hashing their labels.
    answered: OnceLock<(Counter, Histogram)>,
}

impl Route {
    fn new(pattern: &'static str) -> Self {
        Self { pattern, matcher: PathPattern::new(pattern), answered: OnceLock::new() }
    }
}

impl Metrics {
    pub(crate) fn new(mut registry: Registry, patterns: Vec<&'static str>) -> Self {
        let requests = Family::<_, Counter>::default();
        let latency =
            Family::<_, _>::new_with_constructor((|| Histogram::new(BUCKETS)) as fn() -> _);
        registry.register("userme_requests", "Requests by route and outcome", requests.clone());
        registry.register_with_unit(
            "userme_request_duration",
            "Time to answer",
            Unit::Seconds,
            latency.clone(),
        );
        let routes = patterns.into_iter().map(Route::new).collect();
        let metrics = Self { registry, routes, requests, latency };
        // The login check's series exist from the start, so that an alert can see them at zero.
        metrics.answered(ME);
        metrics
    }

    fn answered(&self, pattern: &str) -> Option<&(Counter, Histogram)> {
        let Route { pattern, answered, .. } =
            self.routes.iter().find(|route| route.pattern == pattern)?;
        Some(answered.get_or_init(|| {
            let route = Cow::Borrowed(*pattern);
            let count =
                self.requests.get_or_create_owned(&Outcome { route: route.clone(), outcome: OK });
            (count, self.latency.get_or_create_owned(&[("route", route)]))
        }))
    }

    pub(crate) fn route_of(&self, path: &str) -> &'static str {
        self.routes
            .iter()
            .find(|route| route.matcher.matches(path))
            .map_or(OTHER, |route| route.pattern)
    }

    pub(crate) fn count(&self, route: Cow<'static, str>, outcome: &'static str, took: Duration) {
        if outcome == OK
            && let Some((count, latency)) = self.answered(&route)
        {
            count.inc();
            return latency.observe(took.as_secs_f64());
        }
        self.requests.get_or_create(&Outcome { route: route.clone(), outcome }).inc();
        self.latency.get_or_create(&[("route", route)]).observe(took.as_secs_f64());
    }

    pub(crate) fn render(&self) -> Result<String, std::fmt::Error> {
        let mut text = String::new();
        encode(&mut text, &self.registry).map(|()| text)
    }
}
