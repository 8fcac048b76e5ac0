//! Matches a path as actix-web's router would, but without its regex, which took an eighth of
//! the time of a check by cookie.

/// A route's pattern. A variable is a whole segment, as `{name}`, or all the rest, as `{name:.*}`.
pub(crate) struct PathPattern {
    /// What comes before the first variable. It rules most paths out.
    prefix: &'static str,
    rest: Vec<Segment>,
}

enum Segment {
    Literal(&'static str),
    Variable,
    Tail,
}

impl PathPattern {
    pub(crate) fn new(pattern: &'static str) -> Self {
        let (prefix, rest) = pattern.split_at(pattern.find('{').unwrap_or(pattern.len()));
        let segment = |text: &'static str| match text {
            _ if text.ends_with(":.*}") => Segment::Tail,
            _ if text.starts_with('{') => Segment::Variable,
            _ => Segment::Literal(text),
        };
        Self { prefix, rest: rest.split('/').map(segment).collect() }
    }

    pub(crate) fn matches(&self, path: &str) -> bool {
        let Some(rest) = path.strip_prefix(self.prefix) else { return false };
        let mut segments = rest.split(['/']);
        for expected in &self.rest {
            match (expected, segments.next()) {
                (Segment::Tail, Some(_)) => return true,
                (Segment::Variable, Some(given)) if !given.is_empty() => {}
                (Segment::Literal(text), Some(given)) if *text == given => {}
                _ => return false,
            }
        }
        segments.next().is_none()
    }
}

#[cfg(test)]
mod tests {
    use actix_web::dev::ResourceDef;

    use super::*;
    use crate::routes::table::patterns;

    #[test]
    fn it_agrees_with_the_router_on_every_route() {
        let endings = ["", "/", "//", "x", "/x", "/x/", "/x/y", "/status", "%2Fx"];
        let stems = patterns().into_iter().flat_map(|pattern| {
            let cuts = pattern.match_indices(['/', '{']).map(|(place, _)| &pattern[..place]);
            cuts.chain([pattern])
        });
        let paths: std::collections::BTreeSet<String> =
            stems.flat_map(|stem| endings.map(|ending| format!("{stem}{ending}"))).collect();
        for pattern in patterns() {
            let (ours, routers) = (PathPattern::new(pattern), ResourceDef::new(pattern));
            for path in &paths {
                assert_eq!(ours.matches(path), routers.is_match(path), "{pattern} on {path}");
            }
        }
    }
}
