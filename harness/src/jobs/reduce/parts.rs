//! The texts of a case that can shrink.

use crate::model::case::{Case, Source};

/// Lists the source, the standard input, and then the further files.
pub fn texts(case: &Case) -> impl Iterator<Item = &str> {
    let files = case.files.iter().map(|file| file.source.text());
    [case.source.text(), case.stdin.as_str()].into_iter().chain(files)
}

/// Measures a case in bytes. File names count, so that dropping an empty file is progress.
pub fn size(case: &Case) -> usize {
    texts(case).chain(case.files.iter().map(|file| file.name.as_str())).map(str::len).sum()
}

/// The case with another text at the index `part` of its [`texts`].
pub fn with_text(case: &Case, part: usize, text: &str) -> Case {
    let mut case = case.clone();
    match part {
        0 => case.source = Source::at(1, text),
        1 => text.clone_into(&mut case.stdin),
        _ => {
            if let Some(file) = case.files.get_mut(part - 2) {
                file.source = Source::at(1, text);
            }
        }
    }
    case
}
