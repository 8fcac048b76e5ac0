use userme_domain::{Invalid, excerpt};

/// Why a cell is refused. The column's own name is put before it.
pub(crate) struct Reason(pub(crate) String);

impl From<Invalid> for Reason {
    fn from(invalid: Invalid) -> Self {
        Self(invalid.reason)
    }
}

pub(crate) fn refuse<T>(shown: &str, why: &str) -> Result<T, Reason> {
    Err(Reason(format!("\"{}\" {why}", excerpt(shown))))
}
