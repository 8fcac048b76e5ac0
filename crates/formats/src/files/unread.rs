//! Kinds of text that are not read, told apart so that a refusal can name them.

use super::error::FileError;

const LINES_JUDGED: usize = 10;

pub(crate) fn refuse_other_kinds(head: &str) -> Result<(), FileError> {
    match kind(head) {
        Some(kind) => Err(FileError(format!(
            "looks like {kind}, which is not read; convert it to CSV, JSON, JSON Lines or xlsx"
        ))),
        None => Ok(()),
    }
}

fn kind(head: &str) -> Option<&'static str> {
    let is_comment = |line: &str| ["#", "-- ", "/*"].iter().any(|mark| line.starts_with(mark));
    let lines = head.split(['\n', '\r']).filter(|line| {
        let line = line.trim();
        !["", "--"].contains(&line) && !is_comment(line)
    });
    let lines: Vec<String> = lines.take(LINES_JUDGED).map(str::to_lowercase).collect();
    let first = lines.first()?.trim();
    let any_starts = |starts: &[&str]| {
        lines.iter().any(|line| starts.iter().any(|start| line.starts_with(start)))
    };
    let is_yaml_line = |line: &String| {
        is_yaml_entry(line) || line.starts_with([' ', '-']) || line.starts_with("%yaml")
    };
    if any_starts(&["dn:"]) && is_yaml_entry(first) {
        Some("LDIF")
    } else if first.starts_with('<') && first.contains('>') && !first.contains([',', ';', '\t'])
        || first.starts_with("<?xml")
    {
        Some("XML or HTML")
    } else if any_starts(&["insert into ", "create table ", "drop table ", "set statement_timeout"])
    {
        Some("an SQL dump")
    } else if lines.iter().all(is_yaml_line)
        && lines.iter().filter(|line| is_yaml_entry(line)).count() * 2 > lines.len()
    {
        Some("YAML")
    } else {
        None
    }
}

/// `key:`, `key: value` or `- key: value`.
fn is_yaml_entry(line: &str) -> bool {
    let line = line.trim().trim_start_matches("- ");
    let key = line.split_once(": ").map(|(key, _)| key).or(line.strip_suffix(':'));
    key.is_some_and(|key| !key.is_empty() && !key.contains([',', ';', '\t', '|', ' ']))
}
