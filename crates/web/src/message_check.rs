//! Holds a crate's message files against its code and templates.

use std::{
    collections::{BTreeMap, BTreeSet},
    fs, io,
    path::Path,
};

use fluent_syntax::{ast, parser, serializer};

use crate::language::Language;

/// Lists what is wrong with `files`, given the `.t("id")` and `.t_with("id", [("name", …)])` calls
/// in every file under `folders`: syntax errors, ids that are missing, repeated or unused in any
/// language, and variables that a call does not pass.
pub fn check_messages(
    files: &[(Language, &str)],
    folders: &[impl AsRef<Path>],
) -> io::Result<BTreeSet<String>> {
    let mut source = String::new();
    for folder in folders {
        read_all(folder.as_ref(), &mut source)?;
    }
    let calls = calls_in(&source);
    let mut problems = BTreeSet::new();
    for &language in Language::ALL {
        let mut report = |problem| {
            problems.insert(format!("{}: {problem}", language.tag()));
        };
        let file = files.iter().find(|(other, _)| *other == language);
        let messages = messages_in(file.map_or("", |(_, text)| text), &mut report);
        for call in &calls {
            let Some(variables) = messages.get(call.id) else {
                report(format!("{} is missing", call.id));
                continue;
            };
            for name in variables.iter().filter(|name| !call.passes(name)) {
                report(format!("{} is not given ${name}", call.id));
            }
        }
        for id in messages.keys().filter(|id| calls.iter().all(|call| call.id != **id)) {
            report(format!("{id} is unused"));
        }
    }
    Ok(problems)
}

fn read_all(path: &Path, source: &mut String) -> io::Result<()> {
    if path.is_dir() {
        return fs::read_dir(path)?.try_for_each(|entry| read_all(&entry?.path(), source));
    }
    source.push_str(&String::from_utf8_lossy(&fs::read(path)?));
    Ok(())
}

struct Call<'a> {
    id: &'a str,
    /// The source text from the id to the call's closing parenthesis.
    arguments: &'a str,
}

impl Call<'_> {
    fn passes(&self, variable: &str) -> bool {
        self.arguments.contains(&format!("\"{variable}\""))
    }
}

fn calls_in(source: &str) -> Vec<Call<'_>> {
    let starts = [".t(", ".t_with("].into_iter().flat_map(|method| source.split(method).skip(1));
    let calls = starts.filter_map(|text| {
        let (id, rest) = text.trim_start().strip_prefix('"')?.split_once('"')?;
        let mut depth = 1;
        let end = rest.find(|character| {
            depth += i32::from(character == '(') - i32::from(character == ')');
            depth == 0
        });
        Some(Call { id, arguments: &rest[..end.unwrap_or(rest.len())] })
    });
    calls.collect()
}

/// Each message's id, with the names of its variables.
fn messages_in<'a>(
    text: &'a str,
    report: &mut impl FnMut(String),
) -> BTreeMap<&'a str, Vec<String>> {
    let resource = parser::parse_runtime(text).unwrap_or_else(|(partial, _)| partial);
    let mut messages = BTreeMap::new();
    for entry in resource.body {
        match entry {
            ast::Entry::Message(message) => {
                let id = message.id.name;
                if messages.insert(id, variables_of(message)).is_some() {
                    report(format!("{id} is repeated"));
                }
            }
            ast::Entry::Junk { content } => report(format!("cannot parse {:?}", content.trim())),
            _ => {}
        }
    }
    messages
}

fn variables_of(message: ast::Message<&str>) -> Vec<String> {
    let text = serializer::serialize(&ast::Resource { body: vec![ast::Entry::Message(message)] });
    let name = |rest: &str| {
        rest.chars().take_while(|c| c.is_ascii_alphanumeric() || "-_".contains(*c)).collect()
    };
    text.split("{ $").skip(1).map(name).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_kind_of_mistake_is_reported() {
        let folder = tempfile::tempdir().unwrap();
        let page = r#"{{ ctx.t("title") }} {{ ctx.t_with("total", [("count", size(a))]) }} "sum""#;
        fs::write(folder.path().join("page.html"), page).unwrap();
        let english = "title = A\ntitle = B\ntotal = {$count}\nspare = C\n";
        let chinese = "total = { $sum }\nno equals sign\n";
        let files = [(Language::English, english), (Language::Chinese, chinese)];
        assert_eq!(
            Vec::from_iter(check_messages(&files, &[folder.path()]).unwrap()),
            [
                "en: spare is unused",
                "en: title is repeated",
                "zh-CN: cannot parse \"no equals sign\"",
                "zh-CN: title is missing",
                "zh-CN: total is not given $sum",
            ]
        );
    }
}
