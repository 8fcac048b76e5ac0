//! Where a request comes from.

use std::net::{IpAddr, Ipv4Addr, SocketAddr};

use actix_web::{
    HttpRequest,
    http::header::{self, AcceptLanguage, Header, Quality},
};
use ipnet::IpNet;
use userme_app::{Origin, RequestContext};
use userme_domain::Invalid;
use userme_ports::Language;

use crate::{Services, caller::device_id, client_auth::authenticated_client, error::ApiError};

const MAX_USER_AGENT_CHARS: usize = 256;

pub(crate) fn origin(request: &HttpRequest, services: &Services) -> Result<Origin, Invalid> {
    let mut origin = network_origin(request, &services.trusted_proxies);
    origin.device_id = device_id(request.head())?.map(str::to_owned);
    Ok(origin)
}

/// The address and the user agent of a request, on the word of `trusted_proxies` alone.
pub fn network_origin(request: &HttpRequest, trusted_proxies: &[IpNet]) -> Origin {
    let peer = request.peer_addr().map_or(Ipv4Addr::UNSPECIFIED.into(), |peer| peer.ip());
    let text = |value: &header::HeaderValue| String::from_utf8_lossy(value.as_bytes()).into_owned();
    let forwarded: Vec<String> =
        request.headers().get_all(header::X_FORWARDED_FOR).map(text).collect();
    let mut origin = Origin::new(client_address(peer, &forwarded.join(","), trusted_proxies));
    origin.user_agent = request
        .headers()
        .get(header::USER_AGENT)
        .map(text)
        .unwrap_or_default()
        .chars()
        .take(MAX_USER_AGENT_CHARS)
        .collect();
    origin
}

pub(crate) fn request_context(
    request: &HttpRequest,
    services: &Services,
    client_in_body: Option<String>,
) -> Result<RequestContext, ApiError> {
    Ok(RequestContext {
        client_id: authenticated_client(request, services, client_in_body)?,
        origin: origin(request, services)?,
    })
}

/// The first that `accept-language` prefers, of those that userme speaks.
pub(crate) fn language(request: &HttpRequest) -> Language {
    let mut accepted = AcceptLanguage::parse(request).unwrap_or(AcceptLanguage(Vec::new()));
    accepted.retain(|choice| choice.quality > Quality::ZERO);
    let ranked = accepted.ranked();
    let spoken = ranked.iter().find_map(|choice| match choice.item()?.primary_language() {
        "zh" => Some(Language::Chinese),
        "en" => Some(Language::English),
        _ => None,
    });
    spoken.unwrap_or_default()
}

/// Each trusted proxy vouches for the entry before it. What lies further left is the client's own word.
fn client_address(peer: IpAddr, forwarded_for: &str, proxies: &[IpNet]) -> IpAddr {
    let read = |hop: &str| {
        hop.parse().ok().or_else(|| hop.parse().ok().map(|with_port: SocketAddr| with_port.ip()))
    };
    let mut hops = forwarded_for.rsplit(',').map(str::trim).map(read);
    let mut address = peer;
    while proxies.iter().any(|proxy| proxy.contains(&address.to_canonical()))
        && let Some(Some(hop)) = hops.next()
    {
        address = hop;
    }
    address
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_configured_proxies_are_believed() {
        let proxies = ["10.0.0.0/8".parse().unwrap()];
        for (peer, forwarded_for, client) in [
            ("192.0.2.1", "192.0.2.9", "192.0.2.1"),
            ("10.0.0.1", "", "10.0.0.1"),
            ("10.0.0.1", "192.0.2.9, 192.0.2.1:4711, 10.0.0.2", "192.0.2.1"),
            ("::ffff:10.0.0.1", "2001:db8::1", "2001:db8::1"),
            ("10.0.0.1", "192.0.2.9, junk", "10.0.0.1"),
        ] {
            assert_eq!(
                client_address(peer.parse().unwrap(), forwarded_for, &proxies).to_string(),
                client
            );
        }
    }
}
