use serde::Serialize;
use userme_domain::Device;
use utoipa::ToSchema;

use super::Time;

/// A user's sessions, oldest first.
#[derive(Debug, Serialize, ToSchema)]
pub struct DeviceList<'a> {
    total: usize,
    data: Vec<DeviceBody<'a>>,
}

#[derive(Debug, Serialize, ToSchema)]
#[schema(as = Device)]
struct DeviceBody<'a> {
    /// The `x-device-id` of the sign-in, or a made-up one.
    device_id: &'a str,
    client_id: &'a str,
    user_agent: &'a str,
    #[schema(value_type = String, format = DateTime)]
    first_seen: Time,
    /// It can lag by a few minutes on a busy server.
    #[schema(value_type = String, format = DateTime)]
    last_seen: Time,
    /// The session of the token that asks.
    current: bool,
}

impl<'a> DeviceList<'a> {
    /// `current` is the id of the session that asks.
    pub fn new(devices: &'a [Device], current: Option<&str>) -> Self {
        let body = |device: &'a Device| DeviceBody {
            device_id: &device.session.device_id,
            client_id: &device.session.client_id,
            user_agent: &device.user_agent,
            first_seen: Time(device.first_seen),
            last_seen: Time(device.last_seen),
            current: Some(device.session.id.as_str()) == current,
        };
        Self { total: devices.len(), data: devices.iter().map(body).collect() }
    }
}
