//! Finds the files that an example reads as it is compiled, so that its folder gets copies of them.
//!
//! Under rustdoc, the path in `include_str!("depth.txt")` starts in the document's folder. That of
//! an include in an included file starts in that file's folder.

use std::collections::BTreeSet;
use std::path::Path;
use std::rc::Rc;
use std::sync::LazyLock;

use proc_macro2::{Ident, TokenStream, TokenTree};
use regex::{Captures, Regex};

use super::lexer::Lexing;
use crate::model::case::{SideFile, Source};
use crate::read::dialect::example::Folder;
use crate::read::neighbours::{FileError, Neighbours};

/// No longer path can be opened, so modules that nest more deeply are not followed.
const LONGEST_PATH: usize = 4096;

/// An escape in a string, or a backslash that joins two lines.
static ESCAPE: LazyLock<Regex> = LazyLock::new(|| {
    let escape = r"\\(?:x(?<byte>\w\w)|u\{(?<code>\w+)\}|\n\s*|(?<sign>.))";
    Regex::new(escape).expect("a valid regex")
});

/// The paths that a piece of code holds.
#[derive(Default)]
struct Paths {
    /// The argument of each include that is written out.
    written: Vec<String>,
    /// The value of each `#[path = "…"]`.
    placed: Vec<String>,
    /// The path of each `mod name;`, with no extension.
    modules: Vec<String>,
    /// Some include has an argument such as `$name`, which only the compiler can work out.
    is_computed: bool,
    /// Every string, since any of them may be a part of a computed path.
    strings: Vec<String>,
}

/// Gives `folder` the files that `code` names, and those that they name in turn. A file that does
/// not exist is left for the compiler to complain of.
pub fn provide(
    folder: &mut Folder,
    code: &str,
    lexing: Lexing,
    around: &Neighbours,
) -> Result<(), FileError> {
    let mut names = BTreeSet::new();
    let mut unread = vec![(String::new(), code.to_owned())];
    while let Some((file, code)) = unread.pop() {
        if !["include", "mod"].iter().any(|word| code.contains(word)) {
            continue;
        }
        let paths = lexing.read(&code, |tokens| Paths::of(tokens, &code)).unwrap_or_default();
        for path in paths.starting_at(&file, around) {
            let (name, detours) = normalise(&path);
            let is_file = around.find(&around.path(&path))?.is_some_and(|real| real.is_file());
            if !is_file {
                continue;
            }
            // The system follows `a/../b` only if there is a folder `a`.
            for name in detours.iter().map(|detour| format!("{detour}/.keep")) {
                if !name.starts_with("../") && folder.files.iter().all(|it| it.name != name) {
                    folder.files.push(SideFile { name, source: Source::default() });
                }
            }
            if names.insert(name.clone()) {
                folder.neighbours.push(around.matching(&as_glob(&name))?);
                // Data that is too large to read is no code.
                let bytes = around.bytes(&around.path(&name)).ok().flatten();
                unread.extend(bytes.and_then(|it| Some((name, String::from_utf8(it).ok()?))));
            }
        }
    }
    if names.iter().any(|name| name.starts_with("../")) {
        let mut own = "case.rs".to_owned();
        while names.contains(&own) {
            own.insert(0, '_');
        }
        folder.filename = Some(own);
    }
    Ok(())
}

impl Paths {
    fn of(tokens: TokenStream, code: &str) -> Self {
        let mut paths = Self::default();
        // A list of groups takes the place of recursion, so that any depth can be read. Each has
        // the folder of its modules, which is `a/` inside `mod a { … }`.
        let mut groups = vec![(tokens, Rc::<str>::from(""))];
        while let Some((group, within)) = groups.pop() {
            let tokens = Vec::from_iter(group);
            for (at, token) in tokens.iter().enumerate() {
                match (token, &tokens[..at]) {
                    (
                        TokenTree::Group(body),
                        [.., TokenTree::Ident(word), TokenTree::Ident(name)],
                    ) if word == "mod" && within.len() < LONGEST_PATH => {
                        groups.push((body.stream(), format!("{within}{}/", plain(name)).into()));
                    }
                    (TokenTree::Group(group), _) => groups.push((group.stream(), within.clone())),
                    (TokenTree::Literal(_), _) => paths.strings.extend(string(token, code)),
                    (TokenTree::Ident(word), _) => {
                        paths.note(word, &tokens[at + 1..], &within, code)
                    }
                    (TokenTree::Punct(_), _) => {}
                }
            }
        }
        paths
    }

    /// Notes the path that `word` and the tokens after it name, if they name one.
    fn note(&mut self, word: &Ident, after: &[TokenTree], within: &str, code: &str) {
        match (word.to_string().as_str(), after) {
            ("include" | "include_str" | "include_bytes", [mark, TokenTree::Group(input), ..])
                if is_mark(mark, '!') =>
            {
                match joined(input.stream(), code) {
                    Argument::Written(path) => self.written.push(path),
                    Argument::Computed => self.is_computed = true,
                    Argument::FromEnvironment => {}
                }
            }
            // After `use std::include_str as text`, any macro may be an include.
            ("include" | "include_str" | "include_bytes", [TokenTree::Ident(next), ..])
                if next == "as" =>
            {
                self.is_computed = true;
            }
            ("path", [mark, path]) if is_mark(mark, '=') => {
                self.placed.extend(string(path, code).map(|path| format!("{within}{path}")));
            }
            ("mod", [TokenTree::Ident(name), mark, ..]) if is_mark(mark, ';') => {
                self.modules.push(format!("{within}{}", plain(name)));
            }
            _ => {}
        }
    }

    /// The relative paths, as seen from the document's folder. `file` is the one that holds them.
    fn starting_at(&self, file: &str, around: &Neighbours) -> Vec<String> {
        let folder = folder_of(file);
        let from_here =
            |path: &String| (!Path::new(path).has_root()).then(|| format!("{folder}{path}"));
        let mut paths = Vec::from_iter(self.written.iter().filter_map(from_here));
        paths.extend(self.placed.iter().filter(|_| !self.modules.is_empty()).filter_map(from_here));
        // The modules of `a.rs` lie beside it or in `a/`, depending on how it was reached.
        let own = file.strip_suffix(".rs").map(|stem| format!("{stem}/"));
        for start in own.as_deref().into_iter().chain([folder]) {
            for name in &self.modules {
                paths.extend([format!("{start}{name}.rs"), format!("{start}{name}/mod.rs")]);
            }
        }
        if self.is_computed {
            let parts = Vec::from_iter(self.strings.iter().filter_map(from_here));
            let folders = parts.iter().flat_map(|it| [folder_of(it).to_owned(), format!("{it}/")]);
            let folders = BTreeSet::from_iter(folders.chain([folder.to_owned()]));
            paths.extend(folders.iter().flat_map(|it| files_in(it, around)));
        }
        paths
    }
}

/// What an include is given.
enum Argument {
    Written(String),
    Computed,
    /// It has an `env!`, which by custom gives an absolute path.
    FromEnvironment,
}

/// Reads a string, or a `concat!` of strings.
fn joined(input: TokenStream, code: &str) -> Argument {
    let (mut path, mut unread) = (Some(String::new()), vec![input.into_iter()]);
    while let Some(tokens) = unread.last_mut() {
        match tokens.next() {
            None => drop(unread.pop()),
            Some(TokenTree::Group(group)) => unread.push(group.stream().into_iter()),
            Some(TokenTree::Ident(word)) if word == "env" => return Argument::FromEnvironment,
            Some(TokenTree::Ident(word)) if word == "concat" => {}
            Some(mark) if is_mark(&mark, '!') || is_mark(&mark, ',') => {}
            Some(other) => path = path.zip(string(&other, code)).map(|(path, more)| path + &more),
        }
    }
    path.map_or(Argument::Computed, Argument::Written)
}

/// The value of a string literal. One with a null character names no file.
fn string(token: &TokenTree, code: &str) -> Option<String> {
    let TokenTree::Literal(literal) = token else { return None };
    let text = code.get(literal.span().byte_range())?;
    let raw = text.strip_prefix('r').map(|raw| raw.trim_matches('#'));
    let inner = raw.unwrap_or(text).strip_prefix('"')?.strip_suffix('"')?;
    let value = if raw.is_some() { inner.into() } else { ESCAPE.replace_all(inner, unescape) };
    (!value.contains('\0')).then(|| value.into_owned())
}

fn unescape(escape: &Captures<'_>) -> String {
    let digits = escape.name("byte").or(escape.name("code"));
    let number = digits.and_then(|it| u32::from_str_radix(&it.as_str().replace('_', ""), 16).ok());
    String::from_iter(match escape.name("sign").map(|it| it.as_str()) {
        Some("n") => Some('\n'),
        Some("r") => Some('\r'),
        Some("t") => Some('\t'),
        Some("0") => Some('\0'),
        Some(sign) => sign.chars().next(),
        None => number.and_then(char::from_u32),
    })
}

/// `type` for `r#type`.
fn plain(name: &Ident) -> String {
    name.to_string().trim_start_matches("r#").to_owned()
}

fn is_mark(token: &TokenTree, wanted: char) -> bool {
    matches!(token, TokenTree::Punct(mark) if mark.as_char() == wanted)
}

/// `a/` for `a/b.rs`, and nothing for `b.rs`.
fn folder_of(path: &str) -> &str {
    path.rfind('/').map_or("", |at| &path[..=at])
}

/// The paths of the files directly in `folder`. The folder is a guess, so what lies outside the
/// project is passed over.
fn files_in(folder: &str, around: &Neighbours) -> Vec<String> {
    let real = around.find(&around.path(folder)).ok().flatten();
    let entries = real.and_then(|it| it.read_dir().ok()).into_iter().flatten().flatten();
    let names = entries.filter_map(|entry| entry.file_name().into_string().ok());
    let paths = BTreeSet::from_iter(names.map(|name| format!("{folder}{name}")));
    paths.into_iter().filter(|path| around.find(&around.path(path)).is_ok()).collect()
}

/// The path with `..` only at its start, and the folders that it enters and leaves again.
fn normalise(path: &str) -> (String, Vec<String>) {
    let (mut parts, mut detours) = (Vec::new(), Vec::new());
    for part in path.split(std::path::is_separator) {
        match part {
            "" | "." => {}
            ".." if parts.last().is_some_and(|last| *last != "..") => {
                detours.push(parts.join("/"));
                parts.pop();
            }
            _ => parts.push(part),
        }
    }
    (parts.join("/"), detours)
}

/// The glob that matches only this name.
fn as_glob(name: &str) -> String {
    globset::escape(&name.replace('\\', r"\\"))
}
