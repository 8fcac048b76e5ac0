//! How a file was read, for an operator to check.

/// What became of each column of a file.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reading {
    /// In the order of the file.
    pub columns: Vec<ColumnReading>,
    /// One for each column that may keep users out and was not understood, with the flags that
    /// settle it. They deserve more attention than warnings.
    pub alerts: Vec<String>,
}

/// A column of a table, or a member of JSON objects.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct ColumnReading {
    /// For a nested value it is a path, such as `traits.email`.
    pub name: String,
    /// `None` if it was left out.
    pub field: Option<String>,
    /// A few different values, shortened, with secrets masked.
    pub samples: Vec<String>,
}
