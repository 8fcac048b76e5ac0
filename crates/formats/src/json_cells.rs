//! Makes columns of the values in a table's JSON cells, such as `{"banned": true}` under `flags`.

use serde_json::Value;

use crate::{
    columns::Columns,
    fields::{cell::Cell, header::Header},
    files::record::MAX_COLUMNS,
    mapping::Mapping,
    nested::Paths,
    sink::Sink,
    stats::Slots,
};

/// The table's own columns, and after them one for each path seen so far.
pub(crate) struct JsonCells<'a> {
    mappings: &'a [Mapping],
    /// The places of the table's columns that are looked into.
    opened: Vec<usize>,
    admitted: Paths,
    paths: Vec<String>,
    /// `None` while there is no path.
    pub(crate) widened: Option<(Columns, Slots)>,
}

impl<'a> JsonCells<'a> {
    pub(crate) fn new(table: &Columns, mappings: &'a [Mapping]) -> Self {
        let is_opened = |place: &usize| {
            let column = &table.list[*place];
            let picks = |mapping: &Mapping| is_inside(&mapping.column, &column.header.raw);
            !column.header.raw.is_empty()
                && (!column.field.is_known() || mappings.iter().any(picks))
        };
        let opened = (0..table.list.len()).filter(is_opened).collect();
        Self { mappings, opened, admitted: Paths::default(), paths: Vec::new(), widened: None }
    }

    /// Appends the row's value for each path. `cells` are those of the table's own columns.
    pub(crate) fn widen(&mut self, table: &Columns, cells: &mut Vec<Cell>, sink: &mut Sink) {
        let known = self.paths.len();
        let width = table.list.len();
        cells.truncate(width);
        for place in &self.opened {
            let text = cells.get(*place).and_then(|cell| cell.value.as_str());
            let object =
                text.filter(|text| text.starts_with('{')).map(serde_json::from_str::<Value>);
            let Some(Ok(object)) = object else { continue };
            let name = &table.list[*place].header.raw;
            for (path, value) in
                self.admitted.leaves(name, &object).into_iter().filter(|(path, _)| path != name)
            {
                let is_mapped = || self.mappings.iter().any(|mapping| mapping.column == path);
                let index = match self.paths.iter().position(|own| *own == path) {
                    Some(index) => index,
                    None if self.paths.len() < MAX_COLUMNS
                        && (is_mapped() || self.admitted.admits(name, &path)) =>
                    {
                        self.paths.push(path);
                        self.paths.len() - 1
                    }
                    None => continue,
                };
                cells.resize(cells.len().max(width + index + 1), Value::Null.into());
                cells[width + index] = value.clone().into();
            }
        }
        if self.paths.len() > known {
            self.announce(table, sink);
        }
    }

    /// Makes a column of a mapped path at once, for the rows before the first that has it.
    pub(crate) fn expect(&mut self, path: &str, table: &Columns, sink: &mut Sink) {
        if !self.paths.iter().any(|own| own == path) {
            self.paths.push(path.to_owned());
            self.announce(table, sink);
        }
    }

    fn announce(&mut self, table: &Columns, sink: &mut Sink) {
        let own = table.list.iter().map(|column| column.header.clone());
        let headers = own.chain(self.paths.iter().map(|path| path_header(path)));
        let columns = Columns::new(headers.collect(), table.source, self.mappings);
        let slots = sink.announce(&columns);
        self.widened = Some((columns, slots));
    }
}

/// It keeps its dots, or `user.id` would read as `user_id` and replace the table's id halfway down.
fn path_header(path: &str) -> Header {
    Header { raw: path.to_owned(), plain: path.to_owned(), tag: None, others: Vec::new() }
}

pub(crate) fn is_inside(path: &str, column: &str) -> bool {
    path.strip_prefix(column).is_some_and(|rest| rest.starts_with('.')) && !column.is_empty()
}
