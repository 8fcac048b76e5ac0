//! Deserializers for single values. Each accepts a string, since environment variables are strings.

use std::{
    fmt::{self, Display},
    marker::PhantomData,
    net::{IpAddr, SocketAddr, ToSocketAddrs},
    str::FromStr,
};

use ipnet::IpNet;
use serde::de::{
    Deserialize, Deserializer, Error, SeqAccess, Visitor, value::SeqAccessDeserializer,
};

pub(crate) fn parsed<'de, D: Deserializer<'de>, T: FromStr<Err: Display>>(
    value: D,
) -> Result<T, D::Error> {
    String::deserialize(value)?.parse().map_err(Error::custom)
}

pub(crate) fn some_parsed<'de, D: Deserializer<'de>, T: FromStr<Err: Display>>(
    value: D,
) -> Result<Option<T>, D::Error> {
    optional(value, |text| text.parse().map_err(|error: T::Err| error.to_string()))
}

/// A whole number in a range.
pub(crate) fn within<'de, D: Deserializer<'de>, const MIN: u32, const MAX: u32>(
    value: D,
) -> Result<u32, D::Error> {
    number::<MIN, MAX>(&String::deserialize(value)?).map_err(Error::custom)
}

pub(crate) fn some_within<'de, D: Deserializer<'de>, const MIN: u32, const MAX: u32>(
    value: D,
) -> Result<Option<u32>, D::Error> {
    optional(value, number::<MIN, MAX>)
}

/// Where to listen.
pub(crate) fn address<'de, D: Deserializer<'de>>(value: D) -> Result<SocketAddr, D::Error> {
    resolve(&String::deserialize(value)?).map_err(Error::custom)
}

pub(crate) fn some_address<'de, D: Deserializer<'de>>(
    value: D,
) -> Result<Option<SocketAddr>, D::Error> {
    optional(value, resolve)
}

/// Addresses, or ranges of them.
pub(crate) fn networks<'de, D: Deserializer<'de>>(value: D) -> Result<Vec<IpNet>, D::Error> {
    let network = |text: &String| text.parse().or_else(|_| text.parse::<IpAddr>().map(IpNet::from));
    let networks: Result<_, _> = list(value)?.iter().map(network).collect();
    networks.map_err(|_| Error::custom("must be an IP address, or a range such as 10.0.0.0/8"))
}

/// A list, or a text with commas between its items.
pub(crate) fn list<'de, D: Deserializer<'de>, T: FromStr<Err: Display>>(
    value: D,
) -> Result<Vec<T>, D::Error> {
    value.deserialize_any(List(PhantomData))
}

fn optional<'de, D: Deserializer<'de>, T>(
    value: D,
    read: impl FnOnce(&str) -> Result<T, String>,
) -> Result<Option<T>, D::Error> {
    Option::<String>::deserialize(value)?.as_deref().map(read).transpose().map_err(Error::custom)
}

fn number<const MIN: u32, const MAX: u32>(text: &str) -> Result<u32, String> {
    let number = text.parse().ok().filter(|number| (MIN..=MAX).contains(number));
    number.ok_or_else(|| format!("must be a whole number from {MIN} to {MAX}"))
}

fn resolve(text: &str) -> Result<SocketAddr, String> {
    let first =
        text.to_socket_addrs().ok().and_then(|addresses| addresses.min_by_key(SocketAddr::is_ipv6));
    first.ok_or_else(|| "must be an address and a port, such as 127.0.0.1:8080".into())
}

struct List<T>(PhantomData<T>);

impl<'de, T: FromStr<Err: Display>> Visitor<'de> for List<T> {
    type Value = Vec<T>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a list")
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<Vec<T>, E> {
        let items = text.split(',').map(str::trim).filter(|item| !item.is_empty());
        items.map(|item| item.parse().map_err(Error::custom)).collect()
    }

    fn visit_seq<A: SeqAccess<'de>>(self, list: A) -> Result<Vec<T>, A::Error> {
        let items: Vec<String> = Vec::deserialize(SeqAccessDeserializer::new(list))?;
        items.iter().map(|item| item.parse().map_err(Error::custom)).collect()
    }
}
