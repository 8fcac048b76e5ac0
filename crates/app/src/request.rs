use std::net::{IpAddr, Ipv4Addr};

/// Where a request comes from.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Origin {
    pub address: IpAddr,
    pub device_id: Option<String>,
    pub user_agent: String,
}

impl Origin {
    pub fn new(address: IpAddr) -> Self {
        Self { address, device_id: None, user_agent: String::new() }
    }

    /// For a request whose address is not at hand. All such share their limits.
    pub(crate) fn unknown() -> Self {
        Self::new(Ipv4Addr::UNSPECIFIED.into())
    }

    /// The device, if the request names one, and then the network.
    pub(crate) fn sources(&self) -> Vec<String> {
        let device = self.device_id.iter().map(|id| format!("device {id}"));
        device.chain([self.network()]).collect()
    }

    /// One IPv6 subscriber has a whole /64.
    pub(crate) fn network(&self) -> String {
        match self.address.to_canonical() {
            IpAddr::V4(address) => address.to_string(),
            IpAddr::V6(address) => format!("{:x}", address.to_bits() >> 64),
        }
    }
}

/// The client that a request names, and where it comes from.
#[derive(Debug, Clone)]
pub struct RequestContext {
    /// `None` stands for the environment id.
    pub client_id: Option<String>,
    pub origin: Origin,
}
