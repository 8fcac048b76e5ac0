use base32::Alphabet;

use crate::{Sub, as_typed, hex_digest};

pub(super) const COUNT: usize = 10;
/// Of five characters each, so a code has 100 bits, and a quick hash is enough.
const GROUPS: usize = 4;

/// A new set in the clear, to be shown once. It has no `Debug`, to keep it out of logs.
pub struct RecoveryCodes(Vec<String>);

impl RecoveryCodes {
    pub fn generate() -> Self {
        let group = |_| {
            let mut letters = base32::encode(Alphabet::Crockford, &rand::random::<[u8; 4]>());
            letters.truncate(5);
            letters.to_ascii_lowercase()
        };
        Self((0..COUNT).map(|_| (0..GROUPS).map(group).collect::<Vec<_>>().join("-")).collect())
    }

    pub fn reveal(&self) -> &[String] {
        &self.0
    }

    pub(super) fn digests(&self, sub: &Sub) -> Vec<String> {
        self.0.iter().map(|code| digest(sub, code)).collect()
    }
}

/// Letter case and grouping do not count, and the letters that look like 0 and 1 stand for those.
pub(super) fn digest(sub: &Sub, typed: &str) -> String {
    let code = as_typed(typed).to_lowercase().replace(|c: char| c.is_whitespace() || c == '-', "");
    hex_digest(&["recovery code", sub.as_str(), &code.replace('o', "0").replace(['i', 'l'], "1")])
}
