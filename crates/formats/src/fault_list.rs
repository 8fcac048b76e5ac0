//! Every fault of an import, as CSV.

use std::{
    fs::File,
    io::{self, Read, Write},
};

use userme_domain::{Invalid, Location};

use crate::guard::guard;

/// Without the mark, Excel reads Chinese text as the local code page.
const HEADER: &str = "\u{feff}line,user,field,reason\n";

pub struct FaultList<W: Write>(csv::Writer<W>);

impl FaultList<File> {
    /// Whether the file is such a list.
    pub fn wrote(file: File) -> io::Result<bool> {
        let mut start = Vec::new();
        file.take(HEADER.len() as u64).read_to_end(&mut start)?;
        Ok(start == HEADER.as_bytes())
    }
}

impl<W: Write> FaultList<W> {
    pub fn new(mut out: W) -> io::Result<Self> {
        out.write_all(HEADER.as_bytes())?;
        Ok(Self(csv::Writer::from_writer(out)))
    }

    pub fn write(&mut self, location: Location, fault: &Invalid) -> io::Result<()> {
        let line = location.line.to_string();
        let item = location.item.map(|item| item.to_string()).unwrap_or_default();
        Ok(self.0.write_record([&line, &item, &*guard(&fault.field), &*guard(&fault.reason)])?)
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.0.flush()
    }
}
