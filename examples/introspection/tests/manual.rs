use std::fs::read_to_string;

/// What the manual shows must be code that is compiled and run.
#[test]
fn the_manual_shows_this_code() {
    let files = [
        "src/main.rs",
        "src/lib.rs",
        "src/verifier.rs",
        "src/badge.rs",
        "src/policy.rs",
        "tests/service.rs",
        "Dockerfile",
        "../../tests/own_store.rs",
    ];
    let code = files.map(|file| read_to_string(file).unwrap()).concat();
    let manual = read_to_string("../../docs/adapters.md").unwrap();
    let blocks: Vec<&str> = manual
        .split("```")
        .filter_map(|block| block.strip_prefix("rust\n").or(block.strip_prefix("dockerfile\n")))
        .collect();
    assert_eq!(blocks.len(), files.len());
    for block in blocks {
        assert!(code.contains(block), "docs/adapters.md is out of date:\n{block}");
    }
    let manifest = read_to_string("Cargo.toml").unwrap();
    assert!(
        manual.contains(&manifest.replace(r#"path = "../../crates/userme""#, r#"git = "URL""#))
    );
}
