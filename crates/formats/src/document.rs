//! A JSON document: finds the list of users in it.

use std::{collections::HashMap, rc::Rc};

use serde_json::Value;
use userme_domain::Location;

use crate::{
    files::{
        error::FileError,
        json_document::{self, Listener, Role},
        record::Object,
        text::Text,
    },
    layout::{self, Keys},
    objects::Users,
    options::ReadOptions,
    sink::Sink,
};

pub(crate) fn read(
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
    let mut keys = Keys::new(options);
    keys.is_small_file = text.is_short();
    let mut document = Document { users: Users::new(options, sink), keys, count: 0, outers };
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
        self.keys.has_seen_a_user = true;
        self.users.add(location, Ok(object))
    }
}
