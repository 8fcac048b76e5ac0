//! Being an integration test, this also makes cargo build the binary for the black-box tests.

use std::process::Command;

#[test]
fn the_checked_in_description_is_current() {
    let printed = Command::new(env!("CARGO_BIN_EXE_userme"))
        .env_clear()
        .arg("openapi")
        .output()
        .unwrap()
        .stdout;
    assert!(
        printed == include_bytes!("../../../docs/openapi.json"),
        "docs/openapi.json is out of date: run `make openapi`"
    );
}
