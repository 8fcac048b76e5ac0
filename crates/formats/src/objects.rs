//! JSON objects: finds the users among them, and the source of each.

use std::{collections::HashMap, io::Read, rc::Rc};

use serde_json::Value;
use userme_domain::{Invalid, Location, RowContent, excerpt};

use crate::{
    columns::Columns,
    fields::{field::Field, header::Header},
    files::{
        error::FileError,
        json_document::{self, Listener, Role},
        json_lines,
        record::{MAX_COLUMNS, Object},
        text::Text,
    },
    layout::{self, Keys},
    options::ReadOptions,
    sink::Sink,
    sources::{
        Source,
        definition::{Clues, Memory},
    },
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

pub(crate) fn read_document(
    mut text: Text,
    reopen: impl Fn() -> Result<Text, FileError>,
    options: &ReadOptions,
    sink: &mut Sink,
) -> Result<(), FileError> {
    let mut outers = HashMap::new();
    // What the object around the list says of the users may come after them.
    if layout::may_have_outer(&text.head) {
        let mut survey = Survey { keys: Keys::new(options), count: 0, outers: &mut outers };
        json_document::read(text.reader, &mut survey)?;
        text = reopen()?;
    }
    let mut document =
        Document { users: Users::new(options, sink), keys: Keys::new(options), count: 0, outers };
    json_document::read(text.reader, &mut document)?;
    document.users.finish()
}

/// The first pass, which keeps only the objects around lists.
struct Survey<'a> {
    keys: Keys<'a>,
    count: u64,
    /// By the number of users before the list.
    outers: &'a mut HashMap<u64, Object>,
}

impl Listener for Survey<'_> {
    fn role(&mut self, key: &str, earlier: &Object, listed: bool) -> Role {
        self.keys.role(key, earlier, listed)
    }

    fn list_starts(&mut self, _: &Object, _: &str) {}

    fn list_ended(&mut self, outer: Object, count: u64) -> Result<(), FileError> {
        if count > 0 && layout::marked_source(&outer).is_some() {
            self.outers.insert(self.count - count, outer);
        }
        Ok(())
    }

    fn is_record(&mut self, object: &Object) -> bool {
        self.keys.name_a_user(object)
    }

    fn record(&mut self, _: Location, _: Object) -> Result<(), FileError> {
        self.count += 1;
        Ok(())
    }
}

struct Document<'a> {
    users: Users<'a>,
    keys: Keys<'a>,
    count: u64,
    outers: HashMap<u64, Object>,
}

impl Listener for Document<'_> {
    fn role(&mut self, key: &str, earlier: &Object, listed: bool) -> Role {
        self.keys.role(key, earlier, listed)
    }

    fn list_starts(&mut self, so_far: &Object, key: &str) {
        let mut outer = self.outers.remove(&self.count).unwrap_or_else(|| so_far.clone());
        outer.push(key, Value::Null);
        self.users.outer = Rc::new(outer);
    }

    fn list_ended(&mut self, outer: Object, count: u64) -> Result<(), FileError> {
        if let Some(warning) = layout::more_pages(&outer, count) {
            self.users.sink.warn(&warning);
        }
        Ok(())
    }

    fn is_record(&mut self, object: &Object) -> bool {
        self.keys.name_a_user(object)
    }

    fn record(&mut self, location: Location, object: Object) -> Result<(), FileError> {
        if let Some(source) = layout::marked_source(&object) {
            return Err(FileError(format!(
                "is an export of {} that has no users in it",
                source.title()
            )));
        }
        self.count += 1;
        self.users.add(location, Ok(object))
    }
}

struct Waiting {
    location: Location,
    object: Result<Object, String>,
    outer: Rc<Object>,
}

/// Turns objects into rows.
struct Users<'a> {
    reader: RowReader<'a>,
    sink: &'a mut Sink,
    outer: Rc<Object>,
    /// For a user who shows no source of their own. `None` while the first users wait.
    usual: Option<Source>,
    waiting: Vec<Waiting>,
    recognised: Vec<(Vec<String>, Option<Source>)>,
    shapes: Vec<(Vec<String>, Rc<Columns>)>,
    memory: Memory,
    /// For each mapping, whether some user has had its key.
    used: Vec<bool>,
}

impl<'a> Users<'a> {
    fn new(options: &'a ReadOptions, sink: &'a mut Sink) -> Self {
        Self {
            reader: RowReader::new(options),
            sink,
            outer: Rc::default(),
            usual: options.source,
            waiting: Vec::new(),
            recognised: Vec::new(),
            shapes: Vec::new(),
            memory: Memory::new(),
            used: vec![false; options.mappings.len()],
        }
    }

    fn add(&mut self, location: Location, object: Result<Object, String>) -> Result<(), FileError> {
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

    fn finish(mut self) -> Result<(), FileError> {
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
            layout::lift_path(&mut object, &mapping.column);
        }
        if let Some(flatten) = source.definition().flatten {
            object = match flatten(object, &mut self.memory) {
                Ok(object) => object,
                Err(kind) => return self.sink.skip(kind),
            };
        }
        let columns = self.columns(object.keys, source);
        self.reader.read(&columns, object.values.into_iter().map(Into::into), outer, self.sink)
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
        remember(&mut self.recognised, (object.keys.clone(), source));
        source
    }

    fn columns(&mut self, keys: Vec<String>, source: Source) -> Rc<Columns> {
        let fits = |(known, columns): &&(Vec<String>, Rc<Columns>)| {
            columns.source == source && *known == keys
        };
        if let Some((_, columns)) = self.shapes.iter().rfind(fits) {
            return columns.clone();
        }
        let mappings = &self.reader.options.mappings;
        let columns = Rc::new(Columns::new(
            keys.iter().map(|key| Header::new(key)).collect(),
            source,
            mappings,
        ));
        for (mapping, used) in mappings.iter().zip(&mut self.used) {
            *used |= columns.has(&mapping.column);
        }
        self.sink.announce(&columns);
        remember(&mut self.shapes, (keys, columns.clone()));
        columns
    }
}

fn remember<T>(recent: &mut Vec<T>, item: T) {
    if recent.len() == SHAPES_KEPT {
        recent.remove(0);
    }
    recent.push(item);
}
