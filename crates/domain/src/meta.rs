/// Texts by key, in the order of the keys.
///
/// A sorted list, since a `BTreeMap` of two entries would be a quarter of a cached user.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Meta(Vec<(String, String)>);

impl Meta {
    pub fn get(&self, key: &str) -> Option<&String> {
        self.0.iter().find(|(known, _)| known == key).map(|(_, value)| value)
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&String, &String)> {
        self.0.iter().map(|(key, value)| (key, value))
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Sets the keys that have a value and removes the others. Of two changes to one key, the later wins.
    pub fn merge(&mut self, changes: impl IntoIterator<Item = (String, Option<String>)>) {
        let mut all: Vec<_> =
            self.0.drain(..).map(|(key, value)| (key, Some(value))).chain(changes).collect();
        all.reverse();
        all.sort_by(|a, b| a.0.cmp(&b.0));
        all.dedup_by(|earlier, later| earlier.0 == later.0);
        self.0.reserve_exact(all.len());
        self.0.extend(all.into_iter().filter_map(|(key, value)| Some((key, value?))));
    }
}

impl FromIterator<(String, String)> for Meta {
    fn from_iter<I: IntoIterator<Item = (String, String)>>(entries: I) -> Self {
        let mut meta = Self::default();
        meta.merge(entries.into_iter().map(|(key, value)| (key, Some(value))));
        meta
    }
}

impl<const N: usize> From<[(String, String); N]> for Meta {
    fn from(entries: [(String, String); N]) -> Self {
        entries.into_iter().collect()
    }
}

impl IntoIterator for Meta {
    type Item = (String, String);
    type IntoIter = std::vec::IntoIter<Self::Item>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_are_sorted_and_the_last_change_wins() {
        let mut meta = Meta::from(
            [("c", "old"), ("a", "1"), ("c", "3")].map(|(key, value)| (key.into(), value.into())),
        );
        meta.merge(
            [("a", None), ("b", None), ("b", Some("2"))]
                .map(|(key, value)| (key.into(), value.map(Into::into))),
        );
        assert_eq!(
            meta.iter().map(|(key, value)| format!("{key}{value}")).collect::<Vec<_>>(),
            ["b2", "c3"]
        );
        assert_eq!((meta.get("a"), meta.get("c")), (None, Some(&"3".to_owned())));
    }
}
