//! JSON documents of any size, with a list of records somewhere near the top.

use std::{
    cell::Cell,
    fmt,
    io::{self, BufReader, Read},
};

use serde::de::{self, DeserializeSeed, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde_json::Value;
use userme_domain::Location;

use super::{
    error::FileError,
    record::{MAX_RECORD_BYTES, Object},
};

/// A member that describes all the records, such as a tree of groups.
const MAX_SHARED_BYTES: u64 = 16 << 20;

/// What to do with one member of an object.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    /// It holds the records.
    List,
    /// It holds the records, if it holds any object at all.
    MaybeList,
    Keep,
    /// Keeps it, within the larger limit.
    KeepShared,
    /// Keeps a plain value. A list or an object becomes `null`, and takes no memory.
    Skim,
}

pub(crate) trait Listener {
    /// `earlier` holds the members before this one. `listed` is true of an item of a list.
    fn role(&mut self, key: &str, earlier: &Object, listed: bool) -> Role;

    /// `outer` holds the members before `key`.
    fn list_starts(&mut self, outer: &Object, key: &str);

    /// `outer` is whole now, and held the last `count` records.
    fn list_ended(&mut self, outer: Object, count: u64) -> Result<(), FileError>;

    /// Whether an object under a [`Role::MaybeList`] is a record.
    fn is_record(&mut self, object: &Object) -> bool;

    fn record(&mut self, location: Location, object: Object) -> Result<(), FileError>;
}

pub(crate) fn read(text: impl Read, listener: &mut dyn Listener) -> Result<(), FileError> {
    let position = Position {
        line: Cell::new(1),
        budget: Cell::new(MAX_RECORD_BYTES),
        in_shared_member: Cell::new(false),
    };
    let bytes = BufReader::with_capacity(64 * 1024, text).bytes();
    let mut parser = serde_json::Deserializer::from_reader(Counted { bytes, position: &position });
    let mut document = Document { listener, position: &position, items: 0, refusal: None };
    // Several documents may follow each other, as `jq` writes them.
    loop {
        let node = Node { document: &mut document, listed: false, doubtful: false };
        if let Err(error) = node.deserialize(&mut parser) {
            let unreadable = || FileError(format!("cannot be read as JSON: {error}"));
            return Err(document.refusal.unwrap_or_else(unreadable));
        }
        if parser.end().is_ok() {
            return Ok(());
        }
    }
}

/// Where the parser is, and how much more it may read into memory.
struct Position {
    line: Cell<u64>,
    budget: Cell<u64>,
    in_shared_member: Cell<bool>,
}

impl Position {
    /// Reads something that does not count toward the record around it.
    fn apart<T>(&self, budget: u64, read: impl FnOnce() -> T) -> T {
        let left = self.budget.replace(budget);
        let value = read();
        self.budget.set(left);
        value
    }

    fn too_large(&self) -> io::Error {
        io::Error::other(match self.in_shared_member.get() {
            true => format!("a list of roles or groups is larger than {MAX_SHARED_BYTES} bytes"),
            false => format!("one user is larger than {MAX_RECORD_BYTES} bytes"),
        })
    }
}

/// serde_json asks for one byte at a time, so the count of lines is exact.
struct Counted<'a, R> {
    bytes: io::Bytes<BufReader<R>>,
    position: &'a Position,
}

impl<R: Read> Read for Counted<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Some(slot) = buffer.first_mut() else { return Ok(0) };
        let Some(byte) = self.bytes.next().transpose()? else { return Ok(0) };
        let Position { line, budget, .. } = self.position;
        budget.set(budget.get().checked_sub(1).ok_or_else(|| self.position.too_large())?);
        line.set(line.get() + u64::from(byte == b'\n'));
        *slot = byte;
        Ok(1)
    }
}

struct Document<'a> {
    listener: &'a mut dyn Listener,
    position: &'a Position,
    items: u64,
    /// The listener's own error, which the parser would dress as one of syntax.
    refusal: Option<FileError>,
}

/// A list of records, an object that holds one, or a record. Its value says whether it was any of these.
struct Node<'a, 'b> {
    document: &'a mut Document<'b>,
    listed: bool,
    doubtful: bool,
}

impl Node<'_, '_> {
    fn plain_value<E: de::Error>(self, kind: &str) -> Result<bool, E> {
        // The value itself may be a secret, and stays out of the message.
        if self.doubtful {
            Ok(false)
        } else {
            Err(E::invalid_type(de::Unexpected::Other(kind), &self))
        }
    }
}

impl<'de> DeserializeSeed<'de> for Node<'_, '_> {
    type Value = bool;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<bool, D::Error> {
        let position = self.document.position;
        position.apart(MAX_RECORD_BYTES, || deserializer.deserialize_any(self))
    }
}

impl<'de> Visitor<'de> for Node<'_, '_> {
    type Value = bool;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a user as a JSON object, or a list of them")
    }

    /// Some systems write an empty list as `null`.
    fn visit_unit<E: de::Error>(self) -> Result<bool, E> {
        Ok(!self.doubtful)
    }

    fn visit_bool<E: de::Error>(self, _: bool) -> Result<bool, E> {
        self.plain_value("a boolean")
    }

    fn visit_i64<E: de::Error>(self, _: i64) -> Result<bool, E> {
        self.plain_value("a number")
    }

    fn visit_u64<E: de::Error>(self, _: u64) -> Result<bool, E> {
        self.plain_value("a number")
    }

    fn visit_f64<E: de::Error>(self, _: f64) -> Result<bool, E> {
        self.plain_value("a number")
    }

    fn visit_str<E: de::Error>(self, _: &str) -> Result<bool, E> {
        self.plain_value("a text")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<bool, A::Error> {
        let Self { document, doubtful, .. } = self;
        let (mut is_empty, mut has_records) = (true, false);
        loop {
            document.position.budget.set(MAX_RECORD_BYTES);
            // Once it has proved to be the list, an item that is no record is a fault.
            let item = Node { document, listed: true, doubtful: doubtful && !has_records };
            match list.next_element_seed(item)? {
                Some(is_record) => (is_empty, has_records) = (false, has_records || is_record),
                None => return Ok(is_empty || has_records || !doubtful),
            }
        }
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<bool, A::Error> {
        let Self { document, listed, doubtful } = self;
        let position = document.position;
        let line = position.line.get();
        let items_before = document.items;
        let mut object = Object::default();
        let mut wraps = false;
        while let Some(key) = map.next_key::<String>()? {
            let value = match document.listener.role(&key, &object, listed) {
                Role::Keep => map.next_value()?,
                Role::KeepShared => {
                    position.in_shared_member.set(true);
                    let value = position.apart(MAX_SHARED_BYTES, || map.next_value())?;
                    position.in_shared_member.set(false);
                    value
                }
                Role::Skim => map.next_value_seed(Skimmed(position))?,
                Role::MaybeList if document.items > items_before => {
                    map.next_value_seed(Skimmed(position))?
                }
                role @ (Role::List | Role::MaybeList) => {
                    document.listener.list_starts(&object, &key);
                    let doubtful = role == Role::MaybeList;
                    wraps |= map.next_value_seed(Node { document, listed: false, doubtful })?;
                    Value::Null
                }
            };
            object.push(key, value);
        }
        let outcome = if wraps {
            document.listener.list_ended(object, document.items - items_before)
        } else if doubtful && !listed && !document.listener.is_record(&object) {
            return Ok(false);
        } else {
            document.items += 1;
            document
                .listener
                .record(Location { line, item: listed.then_some(document.items) }, object)
        };
        outcome.map(|()| true).map_err(|refusal| {
            document.refusal = Some(refusal);
            de::Error::custom("refused")
        })
    }
}

/// A value under [`Role::Skim`].
struct Skimmed<'a>(&'a Position);

impl<'de> DeserializeSeed<'de> for Skimmed<'_> {
    type Value = Value;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Value, D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Skimmed<'_> {
    type Value = Value;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("any value")
    }

    fn visit_unit<E: de::Error>(self) -> Result<Value, E> {
        Ok(Value::Null)
    }

    fn visit_bool<E: de::Error>(self, value: bool) -> Result<Value, E> {
        Ok(value.into())
    }

    fn visit_i64<E: de::Error>(self, value: i64) -> Result<Value, E> {
        Ok(value.into())
    }

    fn visit_u64<E: de::Error>(self, value: u64) -> Result<Value, E> {
        Ok(value.into())
    }

    fn visit_f64<E: de::Error>(self, value: f64) -> Result<Value, E> {
        Ok(value.into())
    }

    fn visit_str<E: de::Error>(self, value: &str) -> Result<Value, E> {
        Ok(value.into())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, list: A) -> Result<Value, A::Error> {
        self.0.apart(u64::MAX, || IgnoredAny.visit_seq(list)).map(|_| Value::Null)
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<Value, A::Error> {
        self.0.apart(u64::MAX, || IgnoredAny.visit_map(map)).map(|_| Value::Null)
    }
}
