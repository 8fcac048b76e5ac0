//! JSON objects: finds the source of each, and reads it as a user.

use std::{cell::OnceCell, io::Read, rc::Rc};

use serde_json::Value;
use userme_domain::{Invalid, Location, RowContent, excerpt};

use crate::{
    columns::Columns,
    fields::{field::Field, header::Header},
    files::{
        error::FileError,
        json_lines,
        record::{MAX_COLUMNS, Object},
    },
    nested::{self, Paths},
    options::ReadOptions,
    sink::Sink,
    sources::{
        Source,
        definition::{Clues, Memory},
    },
    stats::Slots,
    user_row::RowReader,
};

/// A user with few members may not show their source, so the first ones wait for one who does.
const LOOK_AHEAD: usize = 20;
/// A file has few sets of keys, unless it leaves out what is empty.
const SHAPES_KEPT: usize = 64;

pub(crate) fn read_lines(
    text: impl Read,
    options: &ReadOptions,
    sink: &mut Sink,
) -> Result<(), FileError> {
    let mut users = Users::new(options, sink);
    json_lines::read(text, |line, object| users.add(Location { line, item: None }, object))?;
    users.finish()
}

struct Waiting {
    location: Location,
    object: Result<Object, String>,
    outer: Rc<Object>,
}

/// What the members of all objects with these keys mean.
struct Shape {
    keys: Vec<String>,
    columns: Columns,
    /// For each mapping, whether it names one of the keys.
    has_mapped: Vec<bool>,
    /// Set once a user is read in this shape, and not only on the way to an expanded one.
    slots: OnceCell<Slots>,
}

/// Turns objects into rows.
pub(crate) struct Users<'a> {
    reader: RowReader<'a>,
    pub(crate) sink: &'a mut Sink,
    /// The object around the list of users.
    pub(crate) outer: Rc<Object>,
    /// For a user who shows no source of their own. `None` while the first users wait.
    usual: Option<Source>,
    waiting: Vec<Waiting>,
    recognised: Vec<(Vec<String>, Option<Source>)>,
    shapes: Vec<Rc<Shape>>,
    paths: Paths,
    memory: Memory,
    /// For each mapping, whether some user has had its key.
    used: Vec<bool>,
}

impl<'a> Users<'a> {
    pub(crate) fn new(options: &'a ReadOptions, sink: &'a mut Sink) -> Self {
        Self {
            reader: RowReader::new(options),
            sink,
            outer: Rc::default(),
            usual: options.source,
            waiting: Vec::new(),
            recognised: Vec::new(),
            shapes: Vec::new(),
            paths: Paths::default(),
            memory: Memory::new(),
            used: vec![false; options.mappings.len()],
        }
    }

    pub(crate) fn add(
        &mut self,
        location: Location,
        object: Result<Object, String>,
    ) -> Result<(), FileError> {
        let object = object.and_then(|object| match object.keys.len() {
            ..=MAX_COLUMNS => Ok(object),
            _ => Err(format!("has more than {MAX_COLUMNS} members")),
        });
        if self.usual.is_none() {
            let shown = object.as_ref().ok().and_then(|object| self.recognise(object));
            self.usual = shown.or((self.waiting.len() == LOOK_AHEAD).then_some(Source::Userme));
        }
        self.waiting.push(Waiting { location, object, outer: self.outer.clone() });
        self.usual.map_or(Ok(()), |usual| self.read_waiting(usual))
    }

    pub(crate) fn finish(mut self) -> Result<(), FileError> {
        self.read_waiting(self.usual.unwrap_or(Source::Userme))?;
        let mut unused =
            self.reader.options.mappings.iter().zip(self.used).filter(|(_, used)| !used);
        match unused.find(|(mapping, _)| mapping.field != Field::Ignored) {
            Some((mapping, _)) => Err(FileError(format!(
                "has no user with the key \"{}\" that --map names",
                excerpt(&mapping.column)
            ))),
            None => Ok(()),
        }
    }

    fn read_waiting(&mut self, usual: Source) -> Result<(), FileError> {
        let mut waiting = std::mem::take(&mut self.waiting);
        for Waiting { location, object, outer } in waiting.drain(..) {
            let content = match object {
                Ok(object) => self.read(object, usual, &outer),
                Err(reason) => RowContent::Invalid(vec![Invalid::new("user", reason)]),
            };
            self.sink.row(location, content)?;
        }
        self.waiting = waiting;
        Ok(())
    }

    fn read(&mut self, mut object: Object, usual: Source, outer: &Object) -> RowContent {
        let options = self.reader.options;
        let source = options.source.or_else(|| self.recognise(&object)).unwrap_or(usual);
        for mapping in &options.mappings {
            nested::lift_path(&mut object, &mapping.column);
        }
        if let Some(flatten) = source.definition().flatten {
            object = match flatten(object, &mut self.memory) {
                Ok(object) => object,
                Err(kind) => return self.sink.skip(kind),
            };
        }
        let mut shape = self.shape(&object.keys, source);
        if self.paths.expand(&mut object, &shape.columns, &options.mappings) {
            shape = self.shape(&object.keys, source);
        }
        for (place, mapping) in options.mappings.iter().enumerate() {
            self.used[place] |= shape.has_mapped[place];
            // To a list of values, a missing member is an empty cell.
            if mapping.rule.is_some() && !shape.has_mapped[place] && !object.has(&mapping.column) {
                object.push(&mapping.column, Value::Null);
            }
        }
        if object.keys.len() > shape.keys.len() {
            shape = self.shape(&object.keys, source);
        }
        let slots = shape.slots.get_or_init(|| self.sink.announce(&shape.columns));
        let cells = object.values.into_iter().map(Into::into);
        self.reader.read(&shape.columns, slots, cells, outer, self.sink)
    }

    fn recognise(&mut self, object: &Object) -> Option<Source> {
        if let Some((_, source)) = self.recognised.iter().rfind(|(keys, _)| *keys == object.keys) {
            return *source;
        }
        let headers: Vec<Header> = object.keys.iter().map(|key| Header::new(key)).collect();
        let source = Source::recognise(&Clues {
            headers: &headers,
            values: &object.values,
            outer: &self.outer,
        });
        // While the first users wait, one with the same keys may have more telling values.
        if source.is_some() || self.usual.is_some() {
            remember(&mut self.recognised, (object.keys.clone(), source));
        }
        source
    }

    fn shape(&mut self, keys: &[String], source: Source) -> Rc<Shape> {
        let fits = |shape: &&Rc<Shape>| shape.columns.source == source && shape.keys == keys;
        if let Some(shape) = self.shapes.iter().rfind(fits) {
            return shape.clone();
        }
        let mappings = &self.reader.options.mappings;
        let headers = keys.iter().map(|key| Header::new(key)).collect();
        let columns = Columns::new(headers, source, mappings);
        let has_mapped = mappings.iter().map(|mapping| columns.has(&mapping.column)).collect();
        let shape =
            Rc::new(Shape { keys: keys.to_vec(), columns, has_mapped, slots: OnceCell::new() });
        remember(&mut self.shapes, shape.clone());
        shape
    }
}

fn remember<T>(recent: &mut Vec<T>, item: T) {
    if recent.len() == SHAPES_KEPT {
        recent.remove(0);
    }
    recent.push(item);
}
