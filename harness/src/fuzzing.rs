//! The ways in for the targets in `fuzz/`. Each reads any text, and must return.

use std::sync::LazyLock;

use crate::problem::Level;
use crate::read::dialect::{Dialect, Reading};
use crate::read::document::Document;
use crate::read::neighbours::Neighbours;

static DIALECTS: LazyLock<Vec<Dialect>> =
    LazyLock::new(|| Dialect::BUILT_IN.into_iter().filter_map(Dialect::built_in).collect());

/// Reads `text` as the words of a native fence, of a directive and of a Rust fence.
pub fn words(text: &str) {
    dialects(&format!("~~~brim {text}\nx\n~~~\n"));
    dialects(&format!("<!-- conform: {text} -->\n~~~brim\nx\n~~~\n"));
    dialects(&format!("~~~rust,{text}\nx\n~~~\n"));
}

/// Reads `text` as the code of a block, with any annotations in it.
pub fn annotations(text: &str) {
    read(&format!("~~~~~~brim check\n{text}\n~~~~~~\n"), &[Dialect::Native]);
}

/// Reads `text` as a document in each built-in dialect.
pub fn dialects(text: &str) {
    read(text, &DIALECTS);
}

fn read(text: &str, dialects: &[Dialect]) {
    let Ok(document) = Document::parse(text) else { return };
    for dialect in dialects {
        let languages = [dialect.language().unwrap_or("brim").to_owned()];
        let reading = Reading {
            document: &document,
            document_id: "fuzz",
            languages: &languages,
            default_phase: dialect.default_phase(),
            path: "fuzz.md",
            neighbours: &Neighbours::default(),
            malformed: Level::Error,
        };
        dialect.cases(reading, &[], &mut Vec::new());
    }
}
