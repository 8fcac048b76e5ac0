//! One user's cells beside their columns, for a source to read those that are its own.

use userme_domain::{Invalid, excerpt};

use super::{cell::Cell, field::Field, header::Header, reason::Reason, values::ValueMap};
use crate::files::record::Object;

pub(crate) struct Column {
    pub(crate) header: Header,
    pub(crate) field: Field,
    /// The plain name that the source knows it by. Empty if a flag gave it its meaning.
    pub(crate) key: String,
    /// The earlier columns with the same field, which must not give another value.
    pub(crate) rivals: Vec<usize>,
    /// If `--map` lists its values, they are read by that and not by `field`.
    pub(crate) values: Option<ValueMap>,
}

impl Column {
    pub(crate) fn fault(&self, Reason(reason): Reason) -> Invalid {
        Invalid::new(excerpt(&self.header.raw), reason)
    }
}

pub(crate) struct Record<'a> {
    pub(crate) columns: &'a [Column],
    /// `None` where a cell is empty.
    pub(crate) cells: &'a [Option<Cell>],
    /// The JSON object around the list of users.
    pub(crate) outer: &'a Object,
}

impl Record<'_> {
    /// Whether the file has the column, even if this user's cell is empty.
    pub(crate) fn has(&self, key: &str) -> bool {
        self.columns.iter().any(|column| column.key == key)
    }

    pub(crate) fn get(&self, key: &str) -> Option<&Cell> {
        self.find(key).map(|(_, cell)| cell)
    }

    /// `None` if the cell is empty.
    pub(crate) fn read<T>(
        &self,
        key: &str,
        read: impl FnOnce(&Cell) -> Result<T, Reason>,
    ) -> Result<Option<T>, Invalid> {
        self.find(key).map(|(column, cell)| read(cell).map_err(|why| column.fault(why))).transpose()
    }

    fn find(&self, key: &str) -> Option<(&Column, &Cell)> {
        let mut pairs = self.columns.iter().zip(self.cells);
        pairs
            .find_map(|(column, cell)| Some((column, cell.as_ref().filter(|_| column.key == key)?)))
    }
}
