//! SMS gateways that are wrongly set up.

use std::net::SocketAddr;

use serde_json::{Value, json};
use socket2::{Domain, Socket, Type};
use userme_tests::{Database, Endpoint};

use super::rig::{OPEN, SECRET};
use crate::harness::Site;

fn tencent(gateway: &Endpoint, more: &str) -> Site {
    let settings = format!(
        "{OPEN}sms_countries = ['CN', 'HK']\n[sms]\nkind = 'tencent'\nurl = '{}'\nsecret_id = 'id'\n\
         secret_key = 'key'\napp_id = '1'\nsign_name = 'App'\ntemplate_id = '2'\n{more}",
        gateway.url
    );
    Site::new(Database::sqlite(), &settings)
}

#[test]
fn the_online_check_fails_if_no_sms_could_be_sent() {
    let error = |code| json!({"Error": {"Code": code, "Message": "no"}});
    let template = |status, text| json!({"DescribeTemplateStatusSet": [{"StatusCode": status, "TemplateContent": text}]});
    let foreign = "foreign_template_id = '3'";
    let cases: [(Value, _, _); 7] = [
        (template(0, "Code {1}"), foreign, None),
        (error("UnauthorizedOperation"), foreign, None),
        (template(0, "Code {1}"), "", Some("sms.foreign_template_id")),
        (template(-1, "Code {1}"), foreign, Some("sms.template_id is not an approved")),
        (template(0, "Code {1}, for {2} minutes"), foreign, Some("template_has_minutes")),
        (json!({"DescribeTemplateStatusSet": []}), foreign, Some("sms.template_id")),
        (error("AuthFailure.SignatureFailure"), foreign, Some("SignatureFailure")),
    ];
    for (response, more, cause) in cases {
        let gateway = Endpoint::start(move |_| (200, json!({"Response": response}).to_string()));
        let site = tencent(&gateway, more);
        match cause {
            Some(cause) => assert!(site.fails("config check --online", "").contains(cause)),
            None => drop(site.run("config check --online")),
        }
        assert!(gateway.received().iter().all(|call| call.headers["x-tc-action"] != "SendSms"));
    }
    // Bound, so that no one else gets the port, but not listening.
    let closed = Socket::new(Domain::IPV4, Type::STREAM, None).unwrap();
    closed.bind(&SocketAddr::from(([127, 0, 0, 1], 0)).into()).unwrap();
    let url = format!("http://{}/sms", closed.local_addr().unwrap().as_socket().unwrap());
    let hook = format!("[sms]\nkind = 'hook'\nurl = '{url}'\nsecret = '{SECRET}'");
    assert!(Site::new(Database::sqlite(), &hook).fails("config check --online", "").contains(&url));
}
