//! Makes a whole program of a block, by rustdoc's rules.

use std::ops::Range;

use super::lexer::Lexing;
use super::outline::{self, Fragment, Kind};
use crate::model::case::{Place, Source};
use crate::problem::Problem;
use crate::system::text_file::line_at;

/// The code of a block, with its hidden lines.
pub fn revealed(written: &Source) -> Source {
    let mut revealed = Source::default();
    for (place, line) in written.placed_lines() {
        revealed.push_at(place, &(reveal(line) + "\n"));
    }
    revealed
}

/// Whether the code would mean something else among the statements of another example's `main`.
pub fn is_whole(code: &str, lexing: Lexing) -> bool {
    let parts = lexing.read(code, outline::parts).unwrap_or_default();
    parts.iter().any(|part| matches!(part.kind, Kind::Main | Kind::CrateAttribute))
        || parts.last().is_some_and(|part| ends_in_result(code, part))
}

fn ends_in_result(code: &str, last: &Fragment) -> bool {
    code[..last.end].ends_with("(())")
}

/// The code of the block at `line` as a whole program, each line still at its place, and a warning
/// if it has a `main` that is never called.
pub fn program(
    revealed: Source,
    line: u32,
    has_own_main: bool,
    lexing: Lexing,
) -> (Source, Option<Problem>) {
    let code = revealed.text();
    // Rustdoc hands over untouched what it cannot read, and a shebang only counts on the first line.
    let Some(parts) = lexing.read(code, outline::parts).filter(|_| !code.starts_with("#!/")) else {
        return (revealed, None);
    };
    let mut source = Source::default();
    source.push(None, "#![allow(unused)]");
    let main = parts.iter().find(|part| part.kind == Kind::Main);
    let has_statement = parts.iter().any(|part| part.kind == Kind::Statement);
    let is_no_std = |part: &Fragment| {
        part.kind == Kind::CrateAttribute && code[part.start..part.end].contains("![no_std]")
    };
    if has_own_main || (main.is_some() && !has_statement) || parts.iter().any(is_no_std) {
        source.append(&revealed);
        return (source, None);
    }
    let last = parts.iter().rfind(|part| !is_outside(part));
    let (opening, closing) = match last.is_some_and(|part| ends_in_result(code, part)) {
        true => (
            "fn main() { fn _inner() -> core::result::Result<(), impl core::fmt::Debug> {",
            "} _inner().unwrap() }",
        ),
        false => ("fn main() {", "}"),
    };
    let places: Vec<_> = revealed.placed_lines().map(|(place, _)| place).collect();
    let place = |index: usize| places.get(index).cloned().flatten();
    let (mut body, mut index) = (Source::default(), 0);
    for (stays_outside, range) in stretches(code, &parts) {
        for text in code[range].split_inclusive('\n') {
            if stays_outside { &mut source } else { &mut body }.push_at(place(index), text);
            index += usize::from(text.ends_with('\n'));
        }
    }
    source.push(None, opening);
    source.append(&body);
    source.push(None, closing);
    let warning = main.map(|main| {
        let message = "this `main` is never called, because a statement beside it makes rustdoc \
                       wrap the whole block in another; move the statement into `main`";
        let place = place(line_at(code, main.start) as usize - 1);
        Problem::warning(message).at_place(&place.unwrap_or(Place::at(line)))
    });
    (source, warning)
}

/// `# ` hides a line from readers, and `##` stands for a real `#`.
fn reveal(line: &str) -> String {
    match line.trim() {
        "#" => String::new(),
        trimmed if trimmed.starts_with("##") => line.replacen("##", "#", 1),
        trimmed => trimmed.strip_prefix("# ").unwrap_or(line).to_owned(),
    }
}

fn is_outside(part: &Fragment) -> bool {
    matches!(part.kind, Kind::CrateAttribute | Kind::ExternCrate)
}

/// The whole code in stretches, each after whether it stays outside `main`. A stretch keeps the
/// comment that ends its last line.
fn stretches(code: &str, parts: &[Fragment]) -> Vec<(bool, Range<usize>)> {
    let mut stretches = Vec::new();
    let mut start = 0;
    for (index, part) in parts.iter().enumerate() {
        let next = parts.get(index + 1);
        if is_outside(part) == next.is_some_and(is_outside) {
            continue;
        }
        let gap = code.get(part.end..next.map_or(code.len(), |next| next.start));
        let line_rest = gap
            .and_then(|gap| gap.split_once('\n'))
            .filter(|(rest, _)| rest.trim().is_empty() || rest.trim_start().starts_with("//"));
        let end = part.end + line_rest.map_or(0, |(rest, _)| rest.len() + 1);
        stretches.push((is_outside(part), start..end));
        start = end;
    }
    stretches.push((false, start..code.len()));
    stretches
}
