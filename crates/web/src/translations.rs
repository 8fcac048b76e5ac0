//! Messages from [Fluent](https://projectfluent.org) files.

use fluent_bundle::{FluentArgs, FluentResource, FluentValue, concurrent::FluentBundle};

use crate::language::Language;

type Bundle = FluentBundle<FluentResource>;

/// One crate's messages in every language. Keep it in a `static` `LazyLock`.
pub struct Catalog {
    bundles: Vec<(Language, Bundle)>,
}

impl Catalog {
    /// Takes the text of each language's file. Malformed and repeated entries are left out here;
    /// `check_messages` reports them in the crate's tests.
    pub fn new(files: &[(Language, &str)]) -> Self {
        let bundles = files.iter().map(|&(language, text)| (language, bundle(language, text)));
        Self { bundles: bundles.collect() }
    }

    pub fn translator(&'static self, language: Language) -> Translator {
        Translator { catalog: self, language }
    }

    fn format(&self, language: Language, id: &str, variables: &FluentArgs<'_>) -> Option<String> {
        let (_, bundle) = self.bundles.iter().find(|(other, _)| *other == language)?;
        let pattern = bundle.get_message(id)?.value()?;
        // Fluent shows a missing variable as its name, which is better than no message.
        Some(bundle.format_pattern(pattern, Some(variables), &mut Vec::new()).into_owned())
    }
}

fn bundle(language: Language, text: &str) -> Bundle {
    let mut bundle = Bundle::new_concurrent(vec![language.tag().parse().unwrap_or_default()]);
    // Unicode isolation marks would be copied along with a value. Templates use `<bdi>` instead.
    bundle.set_use_isolating(false);
    let resource = FluentResource::try_new(text.to_owned()).unwrap_or_else(|(partial, _)| partial);
    bundle.add_resource_overriding(resource);
    bundle
}

/// A catalog's messages in one language. They are plain text, which templates must escape.
///
/// Write each id as a literal in the call, so that `check_messages` finds it.
#[derive(Clone, Copy)]
pub struct Translator {
    catalog: &'static Catalog,
    language: Language,
}

impl Translator {
    pub fn language(&self) -> Language {
        self.language
    }

    /// The message with this id, or the id itself if there is none.
    pub fn t(&self, id: &str) -> String {
        self.format(id, &FluentArgs::new())
    }

    /// The message with this id, given its variables: `[("minutes", 5)]`.
    /// To mix text and numbers, pass each as a [`FluentValue`].
    pub fn t_with<'a, V>(&self, id: &str, variables: impl AsRef<[(&'a str, V)]>) -> String
    where
        V: Into<FluentValue<'a>> + Clone,
    {
        self.format(id, &variables.as_ref().iter().cloned().collect())
    }

    fn format(&self, id: &str, variables: &FluentArgs<'_>) -> String {
        self.catalog.format(self.language, id, variables).unwrap_or_else(|| {
            tracing::error!(id, language = self.language.tag(), "a message is missing");
            id.to_owned()
        })
    }
}

#[cfg(test)]
mod tests {
    use std::sync::LazyLock;

    use super::*;

    static CATALOG: LazyLock<Catalog> = LazyLock::new(|| {
        let english =
            "hello = Hello, { $name }\ndays = { $n ->\n [one] a day\n *[other] { $n } days\n}";
        Catalog::new(&[(Language::English, english), (Language::Chinese, "days = { $n } 天")])
    });

    #[test]
    fn messages_take_variables_and_each_languages_plurals() {
        let english = CATALOG.translator(Language::English);
        let chinese = CATALOG.translator(Language::Chinese);
        assert_eq!(english.t_with("hello", [("name", "{ $n } 007")]), "Hello, { $n } 007");
        assert_eq!([1, 2].map(|n| english.t_with("days", [("n", n)])), ["a day", "2 days"]);
        assert_eq!(chinese.t_with("days", [("n", 1)]), "1 天");
        assert_eq!(chinese.t("hello"), "hello");
    }
}
