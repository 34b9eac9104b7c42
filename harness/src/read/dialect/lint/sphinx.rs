//! Finds the directives of Sphinx that a run passes over.

use std::path::Path;

use super::unread::Usage;
use crate::model::transcript::Driver;
use crate::problem::nearest;
use crate::read::document::Document;
use crate::read::document::sphinx::{
    CODE_BLOCKS, Directive, Kind, fence_name, indented_under, opening,
};
use crate::system::discovery::is_markdown;

/// The line of each such directive, and what is said of it.
pub fn not_run(document: &Document, usage: &Usage<'_>) -> Vec<(u32, String)> {
    let runs_sphinx = usage.dialects.iter().any(|it| it.runs_sphinx());
    let runs_prompts = usage.dialects.iter().any(|it| it.transcript() == Some(Driver::Python));
    let why = |directive: &Directive| {
        let name = directive.kind.name();
        let is_read = usage.taken.contains(&directive.line) && !runs_prompts;
        let has_prompts_run =
            || runs_prompts || directive.lines().any(|it| usage.taken.contains(&it));
        match directive.obstacle {
            _ if is_read || (directive.is_bare_doctest() && has_prompts_run()) => None,
            Some(obstacle) if runs_sphinx => Some(format!("this `{name}` is not read: {obstacle}")),
            None if runs_sphinx => None,
            _ => Some(format!(
                "this dialect does not read Sphinx's `{name}`; to run it, use `--dialect pycon`, \
                 or a dialect with `extends: pycon`"
            )),
        }
    };
    let directives = document.sphinx_directives(is_markdown(Path::new(usage.path)));
    let known = directives.iter().filter_map(|it| Some((it.line, why(it)?)));
    known.chain(runs_sphinx.then(|| misspelt(document)).into_iter().flatten()).collect()
}

/// The directives whose names are one slip away from those that are run.
fn misspelt(document: &Document) -> impl Iterator<Item = (u32, String)> {
    (1..).zip(document.markdown.lines()).filter_map(|(line, text)| {
        let name = opening(text).map(|it| it.0).or_else(|| fence_name(text))?;
        let meant = nearest(name, Kind::ALL.map(Kind::name), 1)
            .filter(|known| !known.eq_ignore_ascii_case(name))?;
        Some((line, format!("this `{name}` is not read; did you mean `{meant}`?")))
    })
}

/// The line of each block of code in reStructuredText that holds no case, and what is said of it.
pub fn code_blocks(document: &Document, usage: &Usage<'_>) -> Vec<(u32, String)> {
    if is_markdown(Path::new(usage.path)) {
        return Vec::new();
    }
    let lines = Vec::from_iter(document.markdown.lines());
    let unread = |(line, text): (u32, &&str)| {
        let (name, column) = opening(text).filter(|it| CODE_BLOCKS.contains(&it.0))?;
        let under = indented_under(&lines[line as usize..], column);
        let is_read = (line..).take(under.len() + 1).any(|it| usage.taken.contains(&it));
        (!is_read).then(|| (line, format!("this `{name}` has no prompt that its dialect runs")))
    };
    (1..).zip(&lines).filter_map(unread).collect()
}
