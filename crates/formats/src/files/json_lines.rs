//! One JSON object on each line.

use std::io::{BufRead, BufReader, Read};

use super::{
    error::FileError,
    record::{MAX_RECORD_BYTES, Object},
};

/// `visit` gets each line's number, with its object or the reason that it has none.
pub(crate) fn read(
    text: impl Read,
    mut visit: impl FnMut(u64, Result<Object, String>) -> Result<(), FileError>,
) -> Result<(), FileError> {
    let mut text = BufReader::with_capacity(64 * 1024, text);
    let mut buffer = Vec::new();
    for line in 1.. {
        buffer.clear();
        if text.by_ref().take(MAX_RECORD_BYTES + 1).read_until(b'\n', &mut buffer)? == 0 {
            break;
        }
        // Files that were joined keep their byte-order marks.
        let json = buffer.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&buffer).trim_ascii_end();
        if buffer.len() as u64 > MAX_RECORD_BYTES {
            if !buffer.ends_with(b"\n") {
                text.skip_until(b'\n')?;
            }
            visit(line, Err(format!("is larger than {MAX_RECORD_BYTES} bytes")))?;
        } else if !json.is_empty() {
            // Checked as a whole, the text need not be checked string by string.
            let object = match str::from_utf8(json) {
                Ok(json) => serde_json::from_str(json),
                Err(_) => serde_json::from_slice(json),
            };
            let explain = |error| format!("is not valid JSON: {error}").replace("line 1 ", "");
            visit(line, object.map_err(explain))?;
        }
    }
    Ok(())
}
