use serde_json::{Value, json};
use userme_tests::Database;

use super::{Client, Reply, Site};

pub(crate) const PASSWORD: &str = "ann's own password";

/// A site whose user `ann` has [`PASSWORD`], beside `bob`, who has none.
pub(crate) fn with_ann(database: Database, settings: &str) -> Site {
    let site = Site::new(database, settings);
    site.import("sub,username,email,phone,groups\nann,ann,Ann@example,13000000001,staff\nbob,bob,bob@example,13000000002,\n");
    site.run_with("users set-password ann", &format!("{PASSWORD}\n"));
    site
}

impl Client {
    pub(crate) fn try_sign_in(&self, name: &str, password: &str) -> Reply {
        self.with("content-type", "text/plain").send(
            "POST",
            "/auth/v1/signin",
            json!({"username": name, "password": password}),
        )
    }

    /// Signs `ann` in.
    #[track_caller]
    pub(crate) fn sign_in(&self, device: &str) -> Value {
        self.with("x-device-id", device).try_sign_in("ann", PASSWORD).ok()
    }

    pub(crate) fn within(&self, session: &Value) -> Self {
        self.bearing(session["access_token"].as_str().unwrap())
    }

    pub(crate) fn refresh(&self, session: &Value) -> Reply {
        let body = json!({"grant_type": "refresh_token", "refresh_token": session["refresh_token"], "client_secret": ""});
        self.send("POST", "/auth/v1/token", body)
    }

    pub(crate) fn sudo(&self, password: &str) -> Reply {
        self.send("POST", "/auth/v1/user/sudo", json!({"password": password}))
    }
}
