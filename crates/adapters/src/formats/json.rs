//! JSON Lines, and JSON documents of any size with a list of users somewhere near the top.

use std::{
    cell::Cell,
    fmt,
    io::{self, BufRead, BufReader, Read},
};

use serde::de::{
    self, Deserialize, DeserializeSeed, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor,
};
use serde_json::Value;
use userme_domain::{Invalid, Location, RowContent};

use super::{
    Container, MAX_RECORD_BYTES, ReadOptions,
    columns::{Columns, is_column},
    reader::{FileError, Sink},
    record,
};

const LIST_KEYS: [&str; 2] = ["users", "userlist"];
const WRAPPER_KEYS: [&str; 2] = ["data", "response"];

/// `None` if the text is not JSON at all.
pub(super) fn recognise(head: &str) -> Option<Container> {
    // JSON has no comments, but an error about JSON says more than one about a missing header.
    let uncommented =
        head.lines().skip_while(|line| line.starts_with("//") || line.starts_with("```"));
    let mut start = uncommented.flat_map(str::chars).filter(|c| !c.is_whitespace());
    if !matches!((start.next()?, start.next()), ('{', _) | ('[', Some('{' | '[' | ']') | None)) {
        return None;
    }
    let lines: Vec<&str> = head.lines().filter(|line| !line.trim().is_empty()).take(3).collect();
    let is_user = |line: &&str| {
        let wraps = |key: &String| {
            [LIST_KEYS, WRAPPER_KEYS].concat().contains(&key.to_lowercase().as_str())
        };
        serde_json::from_str(line).is_ok_and(|Members(keys, _)| !keys.iter().any(wraps))
    };
    // A broken first line must not hide that the next ones are users.
    let first = lines.first()?.trim();
    let opens_list = first.starts_with('[')
        || first.ends_with(['[', '{'])
        || !lines.iter().all(|line| line.starts_with('{'));
    Some(if is_user(&first) || (!opens_list && lines.iter().any(is_user)) {
        Container::JsonLines
    } else {
        Container::Json
    })
}

/// An object's keys and values in order. A map would hide a key that is given twice.
#[derive(Default)]
struct Members(Vec<String>, Vec<Value>);

impl<'de> Deserialize<'de> for Members {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self::default())
    }
}

impl<'de> Visitor<'de> for Members {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a user as a JSON object")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some((key, value)) = map.next_entry()? {
            self.0.push(key);
            self.1.push(value);
        }
        Ok(self)
    }
}

/// Turns objects into rows.
struct Users<'a> {
    options: &'a ReadOptions,
    sink: &'a mut Sink,
    /// Those of the last object, since the next nearly always has the same keys.
    columns: Option<Columns>,
}

impl Users<'_> {
    fn add(&mut self, location: Location, Members(keys, values): Members) -> Result<(), FileError> {
        let columns = match self.columns.take() {
            Some(columns) if columns.names == keys => columns,
            _ => Columns::new(keys, self.options.source).announced(self.sink),
        };
        let content =
            record::read(&columns, values.into_iter().map(Into::into), self.options, self.sink);
        self.columns = Some(columns);
        self.sink.row(location, content)
    }
}

pub(super) fn read_lines(
    text: impl Read,
    options: &ReadOptions,
    sink: &mut Sink,
) -> Result<(), FileError> {
    let mut text = BufReader::with_capacity(64 * 1024, text);
    let mut users = Users { options, sink, columns: None };
    let mut buffer = Vec::new();
    for line in 1.. {
        buffer.clear();
        if text.by_ref().take(MAX_RECORD_BYTES + 1).read_until(b'\n', &mut buffer)? == 0 {
            break;
        }
        // Files that were joined keep their byte-order marks.
        let json = buffer.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&buffer).trim_ascii_end();
        let members = if buffer.len() as u64 > MAX_RECORD_BYTES {
            if !buffer.ends_with(b"\n") {
                text.skip_until(b'\n')?;
            }
            Err(format!("is larger than {MAX_RECORD_BYTES} bytes"))
        } else if json.is_empty() {
            continue;
        } else {
            serde_json::from_slice(json)
                .map_err(|error| format!("is not valid JSON: {error}").replace("line 1 ", ""))
        };
        let location = Location { line, item: None };
        match members {
            Ok(members) => users.add(location, members)?,
            Err(reason) => {
                users.sink.row(location, RowContent::Invalid(vec![Invalid::new("user", reason)]))?
            }
        }
    }
    Ok(())
}

/// Where the parser is, and how much more it may read into memory.
struct Position {
    line: Cell<u64>,
    budget: Cell<u64>,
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
        let too_large =
            || io::Error::other(format!("one user is larger than {MAX_RECORD_BYTES} bytes"));
        self.position.budget.set(self.position.budget.get().checked_sub(1).ok_or_else(too_large)?);
        self.position.line.set(self.position.line.get() + u64::from(byte == b'\n'));
        *slot = byte;
        Ok(1)
    }
}

struct Document<'a> {
    users: Users<'a>,
    position: &'a Position,
    items: u64,
}

/// A list of users, an object that holds one, or a user.
struct Node<'a, 'b> {
    document: &'a mut Document<'b>,
    listed: bool,
}

impl<'de> DeserializeSeed<'de> for Node<'_, '_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        self.document.position.budget.set(MAX_RECORD_BYTES);
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Node<'_, '_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a user as a JSON object, or a list of them")
    }

    /// CloudBase writes an empty list as `null`.
    fn visit_unit<E: de::Error>(self) -> Result<(), E> {
        Ok(())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<(), A::Error> {
        while list.next_element_seed(Node { document: self.document, listed: true })?.is_some() {}
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        let position = self.document.position;
        let (line, items_before) = (position.line.get(), self.document.items);
        let (mut members, mut wraps, mut total) = (Members::default(), false, None);
        while let Some(key) = map.next_key::<String>()? {
            let lower = key.to_lowercase();
            let may_wrap = !self.listed && !members.0.iter().any(|key| key == "sub");
            if LIST_KEYS.contains(&lower.as_str())
                || (may_wrap && WRAPPER_KEYS.contains(&lower.as_str()))
            {
                map.next_value_seed(Node { document: self.document, listed: false })?;
                wraps = true;
            } else if lower == "total" {
                total = map.next_value::<Value>()?.as_u64();
            } else if is_column(&key) && !members.0.iter().any(|key| key == "realm") {
                members.1.push(map.next_value()?);
                members.0.push(key);
            } else {
                // A realm's clients and roles can be large. Skipping them takes no memory.
                let budget = position.budget.replace(u64::MAX);
                map.next_value::<IgnoredAny>()?;
                position.budget.set(budget);
                members.1.push(Value::Null);
                members.0.push(key);
            }
        }
        let Document { users, items, .. } = self.document;
        if wraps {
            if let Some(total) = total.filter(|total| *total > *items - items_before) {
                users.sink.warn(&format!("the file says Total is {total}, but lists fewer users; import the other pages too"));
            }
            return Ok(());
        }
        if members.0.iter().any(|key| key == "realm") {
            return Err(de::Error::custom("this Keycloak realm was exported without its users"));
        }
        *items += 1;
        users
            .add(Location { line, item: self.listed.then_some(*items) }, members)
            .map_err(de::Error::custom)
    }
}

pub(super) fn read_document(
    text: impl Read,
    options: &ReadOptions,
    sink: &mut Sink,
) -> Result<(), FileError> {
    let position = Position { line: Cell::new(1), budget: Cell::new(MAX_RECORD_BYTES) };
    let bytes = BufReader::with_capacity(64 * 1024, text).bytes();
    let mut parser = serde_json::Deserializer::from_reader(Counted { bytes, position: &position });
    let mut document =
        Document { users: Users { options, sink, columns: None }, position: &position, items: 0 };
    // Several documents may follow each other, as `jq` writes them.
    loop {
        let node = Node { document: &mut document, listed: false };
        node.deserialize(&mut parser)
            .map_err(|error| FileError(format!("cannot be read as JSON: {error}")))?;
        if parser.end().is_ok() {
            return Ok(());
        }
    }
}
