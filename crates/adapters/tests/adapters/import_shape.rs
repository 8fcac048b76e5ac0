//! No files of the import depend on each other in a circle.

use std::{
    collections::{BTreeMap, BTreeSet},
    fs,
    path::Path,
};

const FOLDERS: [&str; 4] = [
    "adapters/src/sql/repositories/import",
    "formats/src",
    "app/src/import_users",
    "cli/src/commands/users/import",
];

/// A module's path from its crate's root.
type Module = Vec<String>;

fn read_modules(path: &Path, module: Module, found: &mut BTreeMap<Module, String>) {
    if path.is_file() {
        let text = fs::read_to_string(path).unwrap();
        let code = text.lines().take_while(|line| *line != "#[cfg(test)]");
        let code: Vec<&str> = code.filter(|line| !line.trim().starts_with("//")).collect();
        found.insert(module, code.join("\n"));
        return;
    }
    for entry in fs::read_dir(path).unwrap().map(|entry| entry.unwrap().path()) {
        let name = entry.file_stem().unwrap().to_str().unwrap().to_owned();
        let inner = module
            .iter()
            .cloned()
            .chain((name != "mod" && name != "lib").then_some(name))
            .collect();
        read_modules(&entry, inner, found);
    }
}

/// Every path in the code, with the braces of `use` multiplied out.
fn paths(code: &str, own: &Module) -> Vec<Module> {
    let code = code.replace("::{", "::⟨ ").replace(',', " , ").replace('}', " } ");
    let is_gap = |c: char| !c.is_alphanumeric() && !"_:⟨,}".contains(c);
    let mut open: Vec<String> = Vec::new();
    let mut found = Vec::new();
    for word in code.split(is_gap).filter(|word| !["", ","].contains(word)) {
        let whole = format!("{}{word}", open.last().map_or("", String::as_str));
        match whole.strip_suffix('⟨') {
            Some(prefix) => open.push(prefix.to_owned()),
            None if word == "}" => _ = open.pop(),
            None => found.extend(resolve(&whole, own)),
        }
    }
    found
}

fn resolve(path: &str, own: &Module) -> Option<Module> {
    let mut module = match path.split_once("::")?.0 {
        "crate" => Module::new(),
        "self" | "super" => own.clone(),
        _ => return None,
    };
    for part in path.split("::") {
        match part {
            "crate" | "self" => {}
            "super" => _ = module.pop(),
            name => module.push(name.to_owned()),
        }
    }
    Some(module)
}

/// What is left after taking away, again and again, each file that needs none of the rest.
fn entangled(files: &BTreeMap<Module, String>) -> Vec<String> {
    let file_of = |path: &Module| files.keys().rfind(|module| path.starts_with(module));
    let mut needs: BTreeMap<&Module, BTreeSet<&Module>> = BTreeMap::new();
    for (module, code) in files {
        let children = files.keys().filter(|other| other.starts_with(module));
        let named = paths(code, module);
        let all = named.iter().filter_map(file_of).chain(children);
        needs.insert(module, all.filter(|other| *other != module).collect());
    }
    while let Some(free) = needs
        .iter()
        .find(|(_, needed)| needed.iter().all(|other| !needs.contains_key(other)))
        .map(|(module, _)| *module)
    {
        needs.remove(free);
    }
    needs.keys().map(|module| module.join("::")).collect()
}

#[test]
fn no_two_files_import_each_other() {
    for folder in FOLDERS {
        let mut files = BTreeMap::new();
        let module = folder.split('/').skip(2).map(str::to_owned).collect();
        read_modules(
            &Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(folder),
            module,
            &mut files,
        );
        assert!(files.len() > 2, "{folder}");
        assert_eq!(entangled(&files), [""; 0]);
    }
}

#[test]
fn a_circle_would_be_seen() {
    let files = [
        ("top", ""),
        ("top::a", "use super::{c::C, inner::{b::{self, B}}};"),
        ("top::inner::b", "fn f() { crate::top::a::g() }"),
        ("top::c", "use std::{fs, io};"),
    ];
    let files =
        files.map(|(path, code)| (path.split("::").map(str::to_owned).collect(), code.to_owned()));
    assert_eq!(entangled(&files.into()), ["top", "top::a", "top::inner::b"]);
}
