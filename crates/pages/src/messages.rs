//! The pages' message files, one for each language.

use std::sync::LazyLock;

use userme_web::{Catalog, Language};

const FILES: [(Language, &str); 2] = [
    (Language::English, include_str!("../locales/en.ftl")),
    (Language::Chinese, include_str!("../locales/zh-CN.ftl")),
];

pub(crate) static CATALOG: LazyLock<Catalog> = LazyLock::new(|| Catalog::new(&FILES));

#[cfg(test)]
mod tests {
    use std::{collections::BTreeSet, path::Path};

    use super::*;

    #[test]
    fn each_language_has_exactly_the_messages_that_are_used() {
        let root = Path::new(env!("CARGO_MANIFEST_DIR"));
        let folders = [root.join("src"), root.join("templates")];
        assert_eq!(userme_web::check_messages(&FILES, &folders).unwrap(), BTreeSet::new());
    }
}
