use crate::{Actor, Invalid, Sub, Timestamp, text::check_text};

/// What staff write about a user, who never sees it.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Note {
    pub sub: Sub,
    pub at: Timestamp,
    /// Named as in the audit trail.
    pub author: String,
    pub text: String,
    /// It was given with a block.
    pub is_block_reason: bool,
}

impl Note {
    pub const MAX_CHARS: usize = 2000;

    /// Takes the parts from storage unchecked.
    pub fn from_stored(sub: Sub, at: Timestamp, author: String, text: String) -> Self {
        Self { sub, at, author, text, is_block_reason: false }
    }

    /// `field` is what a refusal calls the text.
    pub fn write(
        field: &str,
        text: &str,
        sub: &Sub,
        author: &Actor,
        at: Timestamp,
    ) -> Result<Self, Invalid> {
        let text = text.trim().replace("\r\n", "\n");
        check_text(field, &text, Self::MAX_CHARS)?;
        if text.is_empty() {
            return Err(Invalid::new(field, "is empty"));
        }
        Ok(Self::from_stored(sub.clone(), at, author.to_string(), text))
    }
}
