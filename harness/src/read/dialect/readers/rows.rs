//! Makes cases of the rows of a table that stands after a `conform:` comment.

use conform_protocol::Phase;

use crate::model::case::{ExpectedText, TextSource};
use crate::model::comparison::text::comparable;
use crate::read::dialect::example::Example;
use crate::read::dialect::syntax::tags::comment_words;
use crate::read::dialect::syntax::words::{Role, Words};
use crate::read::document::{CellStyle, Document, Item, Row, RowError, Table};

const OUTPUT_COLUMN: usize = 1;

/// Why a table, or one of its rows, gives no case.
#[derive(Debug, thiserror::Error)]
pub enum TableError {
    #[error("this table has no row under its header, so it has no case; add one")]
    NoRows,
    #[error("the rows of a table are cases, so `setup` and `file=` mean nothing here; use a block")]
    NoCases,
    #[error(transparent)]
    Row(#[from] RowError),
    #[error("the first cell of this row is empty, so it has no source; fill it in")]
    NoSource,
    #[error(
        "the first cell of this row mixes a code span with other text; make it one code span, \
         and move any remark to a third column"
    )]
    MixedSource,
    #[error("a row has no words of its own; give it a table of its own, after this comment")]
    WordsInRow,
}

/// Whether a `conform:` comment stands just before one of the document's tables.
pub fn has_case_table(document: &Document) -> bool {
    let mut pairs = document.sections.iter().flat_map(|section| section.items.windows(2));
    pairs.any(|pair| match pair {
        [Item::Comment { text, .. }, next] => {
            comment_words(text).is_some() && document.table_of(next).is_some()
        }
        _ => false,
    })
}

/// The language of the table at `line`: that of the last block before it that is in a language,
/// else that of the first after it.
pub fn language_at(
    document: &Document,
    line: u32,
    is_language: impl Fn(&str) -> bool,
) -> Option<&str> {
    let blocks = || document.blocks().filter(|block| is_language(&block.info.tag));
    let block = blocks().take_while(|block| block.line < line).last().or_else(|| blocks().next());
    block.map(|block| block.info.tag.as_str())
}

pub fn check_table(table: &Table, words: &Words) -> Result<(), TableError> {
    match words.role {
        Role::Setup | Role::File(_) => Err(TableError::NoCases),
        Role::Case if table.rows.is_empty() => Err(TableError::NoRows),
        Role::Case => Ok(()),
    }
}

pub fn check_row(table: &Table, row: &Row) -> Result<(), TableError> {
    table.check(row)?;
    match row.cells.first().map(|cell| cell.style) {
        None | Some(CellStyle::Empty) => Err(TableError::NoSource),
        Some(CellStyle::Mixed) => Err(TableError::MixedSource),
        Some(CellStyle::Plain | CellStyle::Code) => Ok(()),
    }
}

/// Expects the second cell as output. An empty one expects none, and says nothing of a case whose
/// words keep it from being evaluated.
pub fn expect_output(example: &mut Example, row: &Row) {
    let Some(cell) = row.cells.get(OUTPUT_COLUMN) else { return };
    let is_evaluated = example.words.exit.is_some()
        || match example.words.phase {
            Some(phase) => phase == Phase::Eval,
            None => !example.is_negative() && example.words.messages.is_empty(),
        };
    if is_evaluated || !cell.text.is_empty() {
        let stated = example.expected.comparison.of(cell.lines(), row.line);
        let home = TextSource::Cell { column: OUTPUT_COLUMN };
        example.expected.output = Some(ExpectedText { home, ..stated });
    }
}

/// Notes the cell from which a dialect's rule took the output, so that `bless` can rewrite it.
/// Where several cells have that text, the rule's choice is not known.
pub fn locate_output(example: &mut Example, row: &Row) {
    let source = comparable(example.source.text());
    let stated = example.expected.output.as_mut();
    let Some(stated) = stated.filter(|it| it.home == TextSource::Elsewhere) else { return };
    let (text, columns) = (comparable(&stated.text), || 0..row.cells.len());
    let of_source = columns().find(|it| row.cells[*it].text == source);
    let mut found = columns().filter(|it| row.cells[*it].text == text && Some(*it) != of_source);
    if let (Some(column), None) = (found.next(), found.next()) {
        (stated.home, stated.line) = (TextSource::Cell { column }, row.line);
    }
}
