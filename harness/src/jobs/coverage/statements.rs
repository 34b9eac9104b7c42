//! Lists, for a report, all that the documents state and whether each has a case.

use std::collections::HashSet;

use super::{Coverage, GrammarCoverage, Item, SentenceCoverage};
use crate::plan::config::Config;
use crate::plan::{Options, Plan, PlannedDocument, Selection};
use crate::read::document::sentences::REQUIREMENT_WORDS;
use crate::read::statement::{self, Statement, StatementKind};

/// Which statements are listed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Extent {
    Prose,
    /// The alternatives of the run's grammars too. That takes longer than running on them does.
    WithGrammar,
}

/// The statements of a plan's documents. Cases that the plan leaves out count too, so all the
/// shards of a run give one list.
pub fn statements(
    plan: &Plan,
    options: &Options,
    config: &Config,
    extent: Extent,
) -> Vec<Statement> {
    let has_grammar = extent == Extent::WithGrammar
        && plan.implementations.iter().any(|it| it.grammar().is_some());
    if !has_grammar && !plan.documents.iter().any(|it| may_state(it, config)) {
        return Vec::new();
    }
    let selection = Selection::default();
    let whole = (plan.unselected + plan.in_other_shards > 0).then(|| {
        let (selection, baseline_use) = (selection.clone(), None);
        Plan::new(
            &Options { selection, rerun: None, shard: None, baseline_use, ..options.clone() },
            config,
        )
    });
    // The documents have just been read, so this fails only if they have changed since.
    let Ok(whole) = whole.transpose() else { return Vec::new() };
    let plan = whole.as_ref().unwrap_or(plan);
    let rules = Coverage::measure(plan, |document| !document.is_deprecated).rules;
    let mut all =
        Vec::from_iter(rules.into_iter().map(|Item { id, path, line, cases, .. }| Statement {
            kind: StatementKind::Rule,
            path,
            line,
            text: id,
            has_case: !cases.is_empty(),
        }));
    all.extend(SentenceCoverage::measure(plan, config, &selection).into_statements());
    let grammar = has_grammar.then(|| GrammarCoverage::measure(plan).ok()).flatten();
    all.extend(grammar.into_iter().flat_map(GrammarCoverage::into_statements));
    // Where only one language runs, the suites of the others have cases that this plan lacks.
    let suites: HashSet<_> = plan.cases().map(|(document, _)| document.suite).collect();
    let is_read = |it: &&PlannedDocument| {
        suites.contains(&it.suite) && (!it.cases.is_empty() || it.other_case_ids.is_empty())
    };
    let read: HashSet<&String> =
        plan.documents.iter().filter(is_read).map(|it| &it.record.path).collect();
    all.retain(|statement| read.contains(&statement.path));
    statement::settle(&mut all);
    all
}

/// Whether a document may have a rule or a requirement. Most of a large suite has neither.
fn may_state(PlannedDocument { record, suite, .. }: &PlannedDocument, config: &Config) -> bool {
    let text = record.markdown.to_lowercase();
    let further = suite.iter().flat_map(|index| &config.suites[*index].requirement_words.0);
    let mut phrases = REQUIREMENT_WORDS.into_iter().chain(further.map(String::as_str));
    !record.rules.is_empty()
        || phrases.any(|it| it.split_whitespace().all(|word| text.contains(&word.to_lowercase())))
}
