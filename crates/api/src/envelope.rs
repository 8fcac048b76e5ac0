//! What every request gets around its route: an id, a deadline, CORS, a log line and a count.

use std::{
    borrow::Cow,
    future::ready,
    pin::{Pin, pin},
    rc::Rc,
    time::Duration,
};

use actix_http::{HttpMessage, Request};
use actix_web::{
    HttpResponse,
    dev::{Service, ServiceResponse},
    http::{
        Method,
        header::{self, HeaderMap, HeaderName, HeaderValue},
    },
    web::Data,
};
use tokio::{
    sync::oneshot,
    time::{Instant, timeout, timeout_at},
};

use crate::{
    Services,
    cors::Cors,
    error::{ApiError, Kind},
    metrics::{Metrics, OK, OTHER},
    own_routes::MatchedPattern,
    paths::{EXT_AUTHZ, EXT_AUTHZ_COOKIE, FORWARD, FORWARD_COOKIE, FORWARD_COOKIE_STATUS, ME},
    routes::{
        Reply,
        forward::{self, Question, is_asked_by_proxy},
        forward_cookie, me,
    },
};

/// A caller hears within 3 s, whatever hangs.
const DEADLINE: Duration = Duration::from_millis(2800);
/// A distant provider takes several calls. The SDK waits 15 s.
const PROVIDER_DEADLINE: Duration = Duration::from_secs(12);
const PROVIDER_ROUTES: &str = "/auth/v1/provider/";
/// A person may be uploading a file of users.
const PAGE_DEADLINE: Duration = Duration::from_secs(600);
/// How much longer a change may go on, after its caller has been told that it took too long.
const OVERTIME: Duration = Duration::from_secs(30);
const REQUEST_ID: HeaderName = HeaderName::from_static("x-request-id");
const MAX_REQUEST_ID: usize = 128;

type Answer = Pin<Box<dyn Future<Output = Result<HttpResponse, actix_web::Error>>>>;
type Routed = Result<ServiceResponse, actix_web::Error>;

/// actix-web's app, with every route.
pub(crate) trait Router:
    Service<Request, Response = ServiceResponse, Error = actix_web::Error, Future: 'static>
{
}

impl<S> Router for S where
    S: Service<Request, Response = ServiceResponse, Error = actix_web::Error, Future: 'static>
{
}

#[derive(Clone)]
pub(crate) struct Envelope {
    /// `None` where the login check is not served.
    pub(crate) services: Option<Data<Services>>,
    /// The paths under which pages for people are served here.
    pub(crate) page_roots: Vec<&'static str>,
    pub(crate) cors: Cors,
    pub(crate) metrics: Data<Metrics>,
}

/// What is kept of a request while its route runs.
struct Exchange {
    started: Instant,
    deadline: Instant,
    id: HeaderValue,
    origin: Option<HeaderValue>,
    method: Method,
    route: &'static str,
    own_route: Option<MatchedPattern>,
}

impl Envelope {
    pub(crate) fn call(self: Rc<Self>, request: Request, routes: &impl Router) -> Answer {
        let exchange = self.open(&request);
        match (self.services.clone(), &exchange.method) {
            (Some(services), &Method::GET) => {
                self.ahead_of_router(exchange, request, services, routes)
            }
            _ => self.through_router(exchange, request, routes),
        }
    }

    /// The routes that a back end or a proxy asks on its every request skip the router's cost.
    fn ahead_of_router(
        self: Rc<Self>,
        exchange: Exchange,
        request: Request,
        services: Data<Services>,
        routes: &impl Router,
    ) -> Answer {
        let head = request.head();
        let by_cookie = match exchange.route {
            ME => return self.in_time(exchange, me::answer(head, services), reply_of),
            FORWARD => {
                let reply = forward::answer(Question::in_query(head), services);
                return self.in_time(exchange, reply, reply_of);
            }
            EXT_AUTHZ => {
                let reply = forward::answer(Question::without_query(head), services);
                return self.in_time(exchange, reply, reply_of);
            }
            FORWARD_COOKIE => forward_cookie::Route::Check,
            FORWARD_COOKIE_STATUS => forward_cookie::Route::Status,
            EXT_AUTHZ_COOKIE => forward_cookie::Route::AnyPath,
            _ => return self.through_router(exchange, request, routes),
        };
        let reply =
            forward_cookie::answer(forward_cookie::Question::new(by_cookie, head), services);
        self.in_time(exchange, reply, reply_of)
    }

    fn through_router(
        self: Rc<Self>,
        exchange: Exchange,
        request: Request,
        routes: &impl Router,
    ) -> Answer {
        // To a proxy any 2xx means "let them in", so it never gets the answer to a preflight.
        let preflight = self.cors.preflight(request.method(), request.headers());
        if let Some(preflight) = preflight.filter(|_| !is_asked_by_proxy(request.path())) {
            return Box::pin(ready(Ok(
                self.close(&exchange, preflight.unwrap_or_else(HttpResponse::from_error))
            )));
        }
        let routed = routes.call(request);
        if exchange.method.is_safe() {
            return self.in_time(exchange, routed, response_of);
        }
        let (caller, reply) = oneshot::channel();
        actix_web::rt::spawn(self.see_through(exchange, routed, caller));
        Box::pin(async {
            Ok(reply
                .await
                .unwrap_or_else(|lost| HttpResponse::from_error(ApiError::internal(lost))))
        })
    }

    /// Runs a request that changes nothing, and gives up at the deadline.
    fn in_time<F: Future + 'static>(
        self: Rc<Self>,
        exchange: Exchange,
        work: F,
        respond: fn(F::Output) -> HttpResponse,
    ) -> Answer {
        Box::pin(async move {
            let outcome = timeout_at(exchange.deadline, work).await;
            Ok(self.close(&exchange, outcome.map_or_else(|_| too_late(), respond)))
        })
    }

    /// Runs a change to its end. Neither a hang-up nor the deadline may skip the count of a wrong
    /// password, the end of a stolen session, or their log line.
    async fn see_through(
        self: Rc<Self>,
        exchange: Exchange,
        routed: impl Future<Output = Routed>,
        caller: oneshot::Sender<HttpResponse>,
    ) {
        let mut routed = pin!(routed);
        let in_time = timeout_at(exchange.deadline, &mut routed).await;
        let is_late = in_time.is_err();
        // The caller may have left.
        let _ =
            caller.send(self.close(&exchange, in_time.map_or_else(|_| too_late(), response_of)));
        if is_late && let Ok(late) = timeout(OVERTIME, routed).await {
            self.close(&exchange, response_of(late));
        }
    }

    fn open(&self, request: &Request) -> Exchange {
        let mut route = self.metrics.route_of(request.path());
        let is_below = |root: &&str| {
            request
                .path()
                .strip_prefix(root)
                .is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
        };
        let pages = self.page_roots.iter().copied().find(|root| route == OTHER && is_below(root));
        route = pages.unwrap_or(route);
        let own_route = (route == OTHER).then(MatchedPattern::default);
        if let Some(matched) = &own_route {
            request.extensions_mut().insert(matched.clone());
        }
        let allowed = match pages {
            Some(_) => PAGE_DEADLINE,
            None if route.starts_with(PROVIDER_ROUTES) => PROVIDER_DEADLINE,
            None => DEADLINE,
        };
        let started = Instant::now();
        Exchange {
            started,
            deadline: started + allowed,
            id: request_id(request.headers()),
            origin: self.cors.allowed_origin(request.headers()).filter(|_| pages.is_none()),
            method: request.method().clone(),
            route,
            own_route,
        }
    }

    fn close(&self, exchange: &Exchange, mut response: HttpResponse) -> HttpResponse {
        if let Some(foreign) =
            response.error().filter(|error| error.as_error::<ApiError>().is_none())
        {
            response = HttpResponse::from_error(translate(foreign));
        }
        let error = response.error().and_then(|error| error.as_error::<ApiError>());
        let took = exchange.started.elapsed();
        let own_route = exchange.own_route.as_ref().and_then(MatchedPattern::get);
        let route = own_route.map_or(exchange.route.into(), Cow::Owned);
        log(&exchange.id, &exchange.method, &route, error, took);
        let outcome = match error {
            Some(error) => error.kind.name,
            None if response.status().as_u16() >= 400 => Kind::of_status(response.status()).name,
            None => OK,
        };
        self.metrics.count(route, outcome, took);
        let headers = response.headers_mut();
        headers.insert(REQUEST_ID, exchange.id.clone());
        if !headers.contains_key(header::CACHE_CONTROL) {
            headers.insert(header::CACHE_CONTROL, HeaderValue::from_static("no-store"));
        }
        self.cors.decorate(exchange.origin.clone(), headers);
        response
    }
}

fn reply_of(reply: Reply) -> HttpResponse {
    reply.unwrap_or_else(HttpResponse::from_error)
}

fn response_of(routed: Routed) -> HttpResponse {
    routed.map_or_else(HttpResponse::from_error, |routed| routed.into_parts().1)
}

fn too_late() -> HttpResponse {
    HttpResponse::from_error(ApiError::unavailable("no answer in time; try again", None))
}

/// For the errors that actix makes itself.
fn translate(error: &actix_web::Error) -> ApiError {
    match error.as_response_error().status_code().is_client_error() {
        true => Kind::INVALID_ARGUMENT.because("the request cannot be read"),
        false => ApiError::internal(error),
    }
}

fn request_id(headers: &HeaderMap) -> HeaderValue {
    let usable = |id: &&HeaderValue| {
        (1..=MAX_REQUEST_ID).contains(&id.len()) && id.as_bytes().iter().all(u8::is_ascii_graphic)
    };
    headers.get(REQUEST_ID).filter(usable).cloned().unwrap_or_else(new_request_id)
}

pub(crate) fn new_request_id() -> HeaderValue {
    let bits = rand::random::<u128>();
    let digits: [u8; 24] =
        std::array::from_fn(|place| b"0123456789abcdef"[(bits >> (4 * place)) as usize % 16]);
    HeaderValue::from_bytes(&digits).unwrap_or(HeaderValue::from_static("0"))
}

/// Names the route and not the path or query, which can hold ids and tokens.
fn log(id: &HeaderValue, method: &Method, route: &str, error: Option<&ApiError>, took: Duration) {
    macro_rules! line {
        ($level:ident, $($fields:tt)+) => {
            tracing::$level!(request_id = id.to_str().unwrap_or_default(), method = method.as_str(), route, micros = took.as_micros() as u64, $($fields)+)
        };
    }
    let Some(ApiError { kind, description, detail, unlogged, .. }) = error else {
        return line!(debug, "answered");
    };
    let reason = (!unlogged).then_some(description);
    let status = kind.status.as_u16();
    let error = kind.name;
    match status {
        500 => line!(error, status, error, reason, detail, "failed"),
        502.. => line!(warn, status, error, reason, detail, "failed"),
        _ => line!(info, status, error, reason, detail, "refused"),
    }
}
