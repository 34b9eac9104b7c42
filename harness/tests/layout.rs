//! Holds the source tree to the layout that `docs/architecture.md` describes: imports run only
//! downward, and folders and built-in YAML files stay small.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use walkdir::WalkDir;

/// The top-level modules, lowest first. Each may import only those of earlier rows.
const LAYERS: &[&[&str]] = &[
    &["limits"],
    &["problem"],
    &["system"],
    &["model"],
    &["read"],
    &["implementation"],
    &["judge"],
    &["report"],
    &["gate"],
    &["plan"],
    &["run"],
    &["render"],
    &["jobs"],
    &["cli", "libtest"],
    &["fuzzing"],
];

/// What a module must not import although it lies lower, or outside the crate.
const MUST_NOT_KNOW: &[(&str, &[&str])] = &[
    ("implementation", &["crate::read", "crate::model::expectation"]),
    ("judge", &["crate::system", "crate::read", "crate::implementation"]),
    ("judge", &["std::fs", "std::process", "anstyle"]),
    ("report", &["crate::implementation"]),
    ("gate", &["crate::implementation", "std::process"]),
    ("plan", &["std::process"]),
    ("render", &["crate::implementation", "crate::plan", "crate::run"]),
    ("jobs", &["clap"]),
];

/// The folders of the repository that hold source files.
const SOURCE_ROOTS: [&str; 5] = [".ci", "examples", "fuzz", "harness", "reference-impl"];
const SOURCE_EXTENSIONS: [&str; 6] = ["rs", "js", "css", "html", "py", "sh"];
const MOST_SOURCE_FILES: usize = 14;
const MOST_YAML_LINES: usize = 60;

#[test]
fn no_import_runs_upward() {
    assert_none(&forbidden_imports(&repository().join("harness/src")));
}

#[test]
fn no_folder_is_crowded() {
    assert_none(&SOURCE_ROOTS.map(|root| crowded_folders(&repository().join(root))).concat());
}

#[test]
fn no_built_in_yaml_file_is_long() {
    assert_none(&long_yaml_files(&repository().join("harness/src")));
}

#[test]
fn an_upward_import_is_found_however_it_is_spelt() {
    let found = |path: &str, text: &str| forbidden_imports(tree([(path, text)]).path()).len();
    for (path, text) in [
        ("report/a.rs", "use crate::gate::Changes;"),
        ("report/a.rs", "use crate::{model::Case, gate};"),
        ("report/a.rs", "use crate::{model::{a, b}, gate::{self as other}};"),
        ("report/a.rs", r#"fn f() { println!("{}", crate::gate::name()); }"#),
        ("report/a.rs", "fn f(changes: crate::gate::Changes) {}"),
        ("report/a.rs", "use super::super::gate;"),
        ("report/a.rs", "use super::{super::gate};"),
        ("report/mod.rs", "use super::gate;"),
        ("report/mod.rs", "mod tests { use super::super::gate; }"),
        ("report/a.rs", "use crate::*;"),
        ("report/a.rs", "use crate as root;"),
        ("report/a.rs", "use crate::Tests;"),
        ("libtest/a.rs", "use crate::cli::main;"),
        ("render/a.rs", "use crate::plan::Plan;"),
        ("judge/a.rs", "use std::{fmt, fs::File};"),
        ("unlisted.rs", ""),
    ] {
        assert_eq!(found(path, text), 1, "{path}: {text}");
    }
    for (path, text) in [
        ("gate/a.rs", "use crate::{gate::b, report::Report}; pub(crate) fn f() {}"),
        ("report/a.rs", "use super::gate; // crate::gate\nconst A: &str = \"crate::gate\";"),
        ("report/a.rs", "mod tests { use super::super::gate; }"),
    ] {
        assert_eq!(found(path, text), 0, "{path}: {text}");
    }
}

#[test]
fn a_crowded_folder_is_found() {
    let found = |count: usize| {
        let sources = (0..count).map(|n| format!("a/{n}.{}", SOURCE_EXTENSIONS[n % 6]));
        let others = ["a/notes.md", "a/b/c.rs"].map(str::to_owned);
        crowded_folders(tree(sources.chain(others).map(|name| (name, ""))).path()).len()
    };
    assert_eq!([found(14), found(15)], [0, 1]);
}

#[test]
fn a_long_yaml_file_is_found() {
    let found = |lines| long_yaml_files(tree([("a/b.yaml", &*"#\n".repeat(lines))]).path()).len();
    assert_eq!([found(60), found(61)], [0, 1]);
}

fn assert_none(complaints: &[String]) {
    assert!(complaints.is_empty(), "\n{}\n", complaints.join("\n"));
}

fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

/// Makes a temporary folder that holds these files.
fn tree<'a>(files: impl IntoIterator<Item = (impl AsRef<Path>, &'a str)>) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    folder
}

/// Lists the files under `root` that have one of the extensions, apart from what tools generate.
fn files(root: &Path, extensions: &[&str]) -> Vec<PathBuf> {
    let entries = WalkDir::new(root).sort_by_file_name().into_iter().filter_entry(|entry| {
        !["target", "node_modules"].iter().any(|name| entry.file_name() == *name)
    });
    let paths = entries.map(|entry| entry.unwrap().into_path());
    paths.filter(|path| extensions.iter().any(|it| path.extension() == Some(it.as_ref()))).collect()
}

fn crowded_folders(root: &Path) -> Vec<String> {
    let mut counts: BTreeMap<PathBuf, usize> = BTreeMap::new();
    for file in files(root, &SOURCE_EXTENSIONS) {
        *counts.entry(file.parent().unwrap().to_owned()).or_default() += 1;
    }
    (counts.into_iter())
        .filter(|(_, count)| *count > MOST_SOURCE_FILES)
        .map(|(folder, count)| format!("{} has {count} source files; split it", folder.display()))
        .collect()
}

fn long_yaml_files(root: &Path) -> Vec<String> {
    let complaint = |file: PathBuf| {
        let count = fs::read_to_string(&file).unwrap().lines().count();
        (count > MOST_YAML_LINES).then(|| {
            format!("{} has {count} lines; move its code to a file of its own", file.display())
        })
    };
    files(root, &["yaml", "yml"]).into_iter().filter_map(complaint).collect()
}

fn forbidden_imports(root: &Path) -> Vec<String> {
    let mut complaints = Vec::new();
    for file in files(root, &["rs"]) {
        let relative = file.strip_prefix(root).unwrap().with_extension("");
        let names = relative.iter().map(|name| name.to_str().unwrap().to_owned());
        let module = Vec::from_iter(names.filter(|name| name != "mod"));
        let top = module[0].as_str();
        if matches!(top, "lib" | "bin") {
            continue;
        }
        if layer(top).is_none() {
            complaints.push(format!("{} is in no layer; add it to LAYERS", file.display()));
        }
        let tokens = fs::read_to_string(&file).unwrap().parse().unwrap();
        for path in paths(tokens, &module).iter().filter(|path| !may_import(top, path)) {
            complaints.push(format!("{} must not import {}", file.display(), path.join("::")));
        }
    }
    complaints
}

fn layer(module: &str) -> Option<usize> {
    LAYERS.iter().position(|row| row.contains(&module))
}

/// The crate's root and what it exports belong to no layer, so nothing may import them.
fn may_import(module: &str, path: &[String]) -> bool {
    let is_downward = match path {
        [root, other, ..] if root == "crate" => {
            other == module || layer(other).is_some_and(|it| Some(it) < layer(module))
        }
        _ => path != ["crate"],
    };
    let banned = MUST_NOT_KNOW.iter().filter(|(name, _)| *name == module).flat_map(|it| it.1);
    let written = path.join("::") + "::";
    is_downward && !banned.into_iter().any(|prefix| written.starts_with(&format!("{prefix}::")))
}

/// Finds every path in the code of `module`, with `self` and `super` resolved.
fn paths(tokens: TokenStream, module: &[String]) -> Vec<Vec<String>> {
    let tokens = Vec::from_iter(tokens);
    let (mut found, mut rest) = (Vec::new(), &tokens[..]);
    loop {
        rest = match rest {
            [] => return found,
            [
                TokenTree::Ident(word),
                TokenTree::Ident(name),
                TokenTree::Group(body),
                after @ ..,
            ] if word == "mod" => {
                found.extend(paths(body.stream(), &[module, &[name.to_string()]].concat()));
                after
            }
            [TokenTree::Group(group), after @ ..] => {
                found.extend(paths(group.stream(), module));
                after
            }
            [TokenTree::Ident(_), after @ ..]
                if after_separator(after).is_some()
                    || matches!(after, [TokenTree::Ident(word), ..] if word == "as") =>
            {
                let (written, after) = path_tree(rest);
                found.extend(written.iter().map(|path| resolve(path, module)));
                after
            }
            [_, after @ ..] => after,
        };
    }
}

/// Reads the path at the start of `tokens`, and returns what follows it too. `a::{b, c::d}` gives
/// `a::b` and `a::c::d`.
fn path_tree(tokens: &[TokenTree]) -> (Vec<Vec<String>>, &[TokenTree]) {
    match tokens {
        [TokenTree::Ident(name), after @ ..] => {
            let (tails, after) = after_separator(after).map_or((vec![vec![]], after), path_tree);
            (tails.into_iter().map(|tail| [vec![name.to_string()], tail].concat()).collect(), after)
        }
        [TokenTree::Group(group), after @ ..] if group.delimiter() == Delimiter::Brace => {
            let inner = Vec::from_iter(group.stream());
            let items = inner.split(|it| is_sign(it, ',')).filter(|item| !item.is_empty());
            (items.flat_map(|item| path_tree(item).0).collect(), after)
        }
        _ => (vec![vec![]], tokens),
    }
}

fn after_separator(tokens: &[TokenTree]) -> Option<&[TokenTree]> {
    let (separator, after) = tokens.split_at_checked(2)?;
    separator.iter().all(|it| is_sign(it, ':')).then_some(after)
}

fn is_sign(token: &TokenTree, sign: char) -> bool {
    matches!(token, TokenTree::Punct(it) if it.as_char() == sign)
}

/// In the module `a::b`, `super::c` becomes `crate::a::c`.
fn resolve(path: &[String], module: &[String]) -> Vec<String> {
    let mut resolved = match path[0].as_str() {
        "self" | "super" => [&["crate".to_owned()], module].concat(),
        _ => Vec::new(),
    };
    for name in path {
        match name.as_str() {
            "self" => {}
            "super" => drop(resolved.pop()),
            _ => resolved.push(name.clone()),
        }
    }
    resolved
}
