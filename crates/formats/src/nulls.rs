//! Tells a cell that says `NULL` from one that has a value.

use crate::{
    columns::Columns,
    fields::{cell::Cell, field::Field, words},
};

// Each follows a count of users in a warning.
const EMPTIED: &str = "had NULL, \\N or the like in place of a text, which was read as empty; \
    an apostrophe before it keeps such a text";
const KEPT: &str = "have a text that reads NULL, which was kept";

/// The cells, with `None` for each that has no value, and a warning if that was a judgement.
pub(crate) fn given_cells(
    columns: &Columns,
    cells: impl Iterator<Item = Cell>,
) -> (Vec<Option<Cell>>, Option<&'static str>) {
    let given = |cell: Cell| (!cell.is_empty()).then_some(cell);
    let mut cells: Vec<Option<Cell>> = cells.take(columns.list.len()).map(given).collect();
    let mut note = None;
    for (place, column) in columns.list.iter().enumerate() {
        let Some(Some(cell)) = cells.get(place) else { continue };
        let Some(word) = cell.value.as_str() else { continue };
        let is_text = column.field.takes_any_word();
        let is_contact = matches!(column.field, Field::Email | Field::Phone);
        let is_null = words::is_null(word) || (words::is_missing(word) && (is_text || is_contact));
        // A row without an id would be matched by its names, so a null id is refused as it is read.
        if !is_null || column.field == Field::Sub {
            continue;
        }
        if cell.exact || (column.field == Field::LastName && is_surname(word, columns, &cells)) {
            note = note
                .or((is_text && words::is_null(word) && !columns.has_own_names).then_some(KEPT));
        } else {
            note = (is_text || words::is_missing(word)).then_some(EMPTIED).or(note);
            cells[place] = None;
        }
    }
    (cells, note)
}

/// The surname Null reads `NULL` only where the first name is in capitals too.
fn is_surname(word: &str, columns: &Columns, cells: &[Option<Cell>]) -> bool {
    let place = columns.list.iter().position(|column| column.field == Field::FirstName);
    let first = place.and_then(|place| cells.get(place)?.as_ref()?.value.as_str());
    first.filter(|first| first.is_ascii() && !words::is_null(first)).is_some_and(|first| match word
    {
        "NULL" => !first.contains(char::is_lowercase),
        "null" => !first.contains(char::is_uppercase),
        _ => false,
    })
}
