use std::{borrow::Cow, time::Duration};

use actix_web::dev::ResourceDef;
use prometheus_client::{
    encoding::{EncodeLabelSet, text::encode},
    metrics::{counter::Counter, family::Family, histogram::Histogram},
    registry::{Registry, Unit},
};

use crate::paths::ME;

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
    routes: Vec<(&'static str, ResourceDef)>,
    requests: Family<Outcome, Counter>,
    latency: Family<[(&'static str, Cow<'static, str>); 1], Histogram>,
    /// The members of those two that nearly every request goes to.
    logins: Counter,
    login_latency: Histogram,
}

impl Metrics {
    pub(crate) fn new(mut registry: Registry, patterns: Vec<&'static str>) -> Self {
        let requests = Family::<_, Counter>::default();
        let latency =
            Family::<_, _>::new_with_constructor((|| Histogram::new(BUCKETS)) as fn() -> _);
        let logins = requests.get_or_create_owned(&Outcome { route: ME.into(), outcome: OK });
        let login_latency = latency.get_or_create_owned(&[("route", ME.into())]);
        registry.register("userme_requests", "Requests by route and outcome", requests.clone());
        registry.register_with_unit(
            "userme_request_duration",
            "Time to answer",
            Unit::Seconds,
            latency.clone(),
        );
        let routes =
            patterns.into_iter().map(|pattern| (pattern, ResourceDef::new(pattern))).collect();
        Self { registry, routes, requests, latency, logins, login_latency }
    }

    pub(crate) fn route_of(&self, path: &str) -> &'static str {
        self.routes
            .iter()
            .find(|(_, resource)| resource.is_match(path))
            .map_or(OTHER, |(pattern, _)| pattern)
    }

    pub(crate) fn count(&self, route: Cow<'static, str>, outcome: &'static str, took: Duration) {
        if route == ME && outcome == OK {
            self.logins.inc();
            return self.login_latency.observe(took.as_secs_f64());
        }
        self.requests.get_or_create(&Outcome { route: route.clone(), outcome }).inc();
        self.latency.get_or_create(&[("route", route)]).observe(took.as_secs_f64());
    }

    pub(crate) fn render(&self) -> Result<String, std::fmt::Error> {
        let mut text = String::new();
        encode(&mut text, &self.registry).map(|()| text)
    }
}
