//! Finds the directives of Sphinx's doctest extension that a run passes over.

use std::path::Path;

use super::unread::Usage;
use crate::model::transcript::Driver;
use crate::read::document::Document;
use crate::read::document::sphinx::Directive;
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
    directives.iter().filter_map(|it| Some((it.line, why(it)?))).collect()
}
