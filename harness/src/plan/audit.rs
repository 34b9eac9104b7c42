//! Finds what the user named in vain: a path or a suite with no case, a filter that matches none,
//! a rule that no document states.

mod side_files;

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashSet};
use std::path::Path;

use crate::model::ledger::Kind;
use crate::plan::config::Config;
use crate::plan::load::sources::Searched;
use crate::plan::{Options, Plan, Selection, quotations};
use crate::problem::{Problem, nearest};
use crate::read::dialect::{Coverage, Dialect};
use crate::read::document::DRAFT_STATUSES;
use crate::system::discovery::{Skipped, slashed};

/// The problems of a whole plan whose cases have not been selected yet.
pub fn audit(
    plan: &Plan,
    (searched, skipped): (&[Searched], &[Skipped]),
    options: &Options,
    config: &Config,
) -> Vec<Problem> {
    let mut problems = paths_without_cases(plan, searched, options, config);
    if plan.case_count() > 0 {
        problems.extend(unmatched_selectors(plan, &options.selection));
        if !options.checks_rules {
            problems.extend(unknown_rules(plan, options));
        }
        problems.extend(quotations::stale(plan, options, config));
        problems.extend(side_files::unread(plan, skipped, (options, config)));
    }
    problems.extend(unused_rules(plan, options, config));
    problems.extend(unused_acknowledgements(plan, options, config));
    let statuses = config.suites.iter().flat_map(|suite| &suite.normative.0);
    for status in statuses.filter(|it| !DRAFT_STATUSES.contains(&it.to_lowercase().as_str())) {
        let known = DRAFT_STATUSES.join(", ");
        let message = format!(
            "`{status}` is no draft's status, so it makes nothing normative; choose among {known}"
        );
        problems.push(config.file.place(status.line, Problem::warning(message)));
    }
    problems
}

/// Gives the config's reasons to the files that are no documents, and takes back their warnings.
pub fn acknowledge_paths(plan: &mut Plan, options: &Options, config: &Config) {
    if config.unread.is_empty() {
        return;
    }
    let mut unsearched = side_files::unsearched(plan, options, config);
    let paths = plan.unread.iter_mut().filter(|it| it.kind == Kind::Path);
    paths.chain(&mut unsearched).for_each(|entry| config.unread.cover_other(entry));
    plan.unread.extend(unsearched.into_iter().filter(|it| it.acknowledged.is_some()));
    let covered = plan.unread.iter().filter(|it| it.acknowledged.is_some());
    let covered: HashSet<_> = covered.map(|it| (Some(&it.path), it.line, &it.why)).collect();
    plan.problems.retain(|it| !covered.contains(&(it.path.as_ref(), it.line, &it.message)));
}

/// Only a run that reads every suite, with no error, can tell that an entry of `unread` is stale.
fn unused_acknowledgements(plan: &Plan, options: &Options, config: &Config) -> Vec<Problem> {
    let mut unused = config.unread.take_unused(&config.file);
    let is_unnarrowed = options.paths.is_empty() && options.language.is_none();
    let is_covered = !config.suites.is_empty() && config.suites.iter().all(|it| options.cover(it));
    let is_sound = !plan.problems.iter().any(Problem::is_error);
    unused.retain(|_| is_sound && (is_unnarrowed || is_covered));
    unused
}

fn paths_without_cases(
    plan: &Plan,
    searched: &[Searched],
    options: &Options,
    config: &Config,
) -> Vec<Problem> {
    let broken: HashSet<&str> = (plan.problems.iter().filter(|it| it.is_error()))
        .filter_map(|problem| problem.path.as_deref())
        .collect();
    let with_cases = || plan.documents.iter().filter(|document| !document.cases.is_empty());
    let files_with_cases: HashSet<&Path> =
        with_cases().map(|document| document.file.as_path()).collect();
    let gives_cases =
        |root: &Searched| root.documents.iter().any(|it| files_with_cases.contains(it.as_path()));
    let is_chosen = options.language.is_some() || !options.implementations.is_empty();
    let mut problems = Vec::new();
    let mut idle_suites = HashSet::new();
    for root in searched {
        let is_broken = root.documents.iter().any(|path| broken.contains(slashed(path).as_str()));
        if is_broken
            || [&root.written, &config.file.path].iter().any(|it| broken.contains(it.as_str()))
        {
            continue;
        }
        let held = if root.documents.is_empty() {
            format!(": {}", other_contents(root))
        } else {
            String::new()
        };
        let is_idle = !gives_cases(root);
        match root.suite {
            // An option may have chosen another suite's language.
            Some(_) if is_chosen && !root.documents.is_empty() => {}
            Some(suite)
                if !is_chosen && with_cases().all(|document| document.suite != Some(suite)) =>
            {
                let message = format!(
                    "the suite at `{}` has no case{held}; correct its `paths`, `lang` or `dialect`",
                    root.written
                );
                if idle_suites.insert(suite) {
                    problems.push(config.file.place(root.line, Problem::error(message)));
                }
            }
            // A run with no case at all has an error of its own.
            _ if !is_idle || (held.is_empty() && files_with_cases.is_empty()) => {}
            // Two suites may share a folder, of which one has all the cases so far.
            Some(_) if searched.iter().any(|it| it.written == root.written && gives_cases(it)) => {}
            Some(_) => {
                let message = format!(
                    "the path `{}` gives no case{held}; correct or remove it",
                    root.written
                );
                problems.push(config.file.place(root.line, Problem::warning(message)));
            }
            // The default folders need not both hold cases.
            None if options.paths.is_empty() && !files_with_cases.is_empty() => {}
            None => {
                let message = format!(
                    "this path gives no case{held}; `conform list --unread` says what it holds"
                );
                problems.push(Problem::warning(message).in_file(&root.written));
            }
        }
    }
    problems
}

/// What a folder holds in place of Markdown.
fn other_contents(root: &Searched) -> String {
    const SHOWN: usize = 6;
    let mut counts: BTreeMap<String, usize> = BTreeMap::new();
    for path in root.others.iter().map(Path::new) {
        let kind = match path.extension() {
            Some(extension) => format!(".{}", extension.to_string_lossy()),
            None => path.file_name().unwrap_or_default().to_string_lossy().into_owned(),
        };
        *counts.entry(kind).or_default() += 1;
    }
    let mut counts = Vec::from_iter(counts);
    counts.sort_by_key(|(_, count)| Reverse(*count));
    let listed: Vec<String> =
        counts.iter().take(SHOWN).map(|(kind, count)| format!("`{kind}` ({count})")).collect();
    match listed.is_empty() {
        true => "it is empty".to_owned(),
        false => format!("it holds no {}, but {}", root.filter, listed.join(", ")),
    }
}

/// The rules, lines and keys that have no effect, of the config's dialects that the run uses.
fn unused_rules(plan: &Plan, options: &Options, config: &Config) -> Vec<Problem> {
    let of_suite = |index: Option<usize>| Some(&config.suites[index?].dialect);
    let used =
        plan.documents.iter().filter_map(|it| options.dialect.as_ref().or(of_suite(it.suite)));
    let used: BTreeMap<&str, &Dialect> = used.filter_map(|it| Some((it.name()?, it))).collect();
    let is_sound = !plan.problems.iter().any(Problem::is_error);
    // A suite with no `paths` takes the default folders, unless another suite has some.
    let reads_defaults = options.paths.is_empty()
        && options.language.is_none()
        && config.suites.iter().all(|it| it.paths.0.is_empty());
    let check = |(name, dialect): (&str, &Dialect)| {
        // A rule is also used in the suites of a dialect that inherits it.
        let suites = config.suites.iter().filter(|it| it.dialect.lineage().any(|it| it == name));
        let suites = Vec::from_iter(suites);
        let is_covered =
            !suites.is_empty() && (reads_defaults || suites.iter().all(|it| options.cover(it)));
        let has_overlay =
            !options.overlays.is_empty() || suites.iter().any(|it| !it.overlays.0.is_empty());
        dialect.unused(Coverage { is_whole: is_sound && is_covered, has_overlay })
    };
    used.into_iter().flat_map(check).collect()
}

fn unmatched_selectors(plan: &Plan, selection: &Selection) -> Vec<Problem> {
    let options = [("--filter", &selection.filters), ("--skip", &selection.skips)];
    let texts =
        options.into_iter().flat_map(|(option, texts)| texts.iter().map(move |it| (option, it)));
    let unmatched_texts = texts
        .filter(|(_, text)| !plan.cases().any(|(_, case)| selection.matches(text, &case.id)))
        .map(|(option, text)| {
            format!("`{option} {text}` matches no case; `conform list` shows the ids")
        });
    let unmatched_conditions = (selection.conditions.iter())
        .filter(|it| !plan.cases().any(|(document, _)| it.holds_in(&document.record.front_matter)))
        .map(|condition| format!("`--where {condition}` matches no case; check the front matter"));
    unmatched_texts.chain(unmatched_conditions).map(Problem::warning).collect()
}

/// Warns of each `rule=` that names no rule. A run of part of a suite cannot know all its rules.
fn unknown_rules(plan: &Plan, options: &Options) -> Vec<Problem> {
    let rules =
        || plan.documents.iter().flat_map(|it| &it.record.rules).map(|rule| rule.id.as_str());
    let mut known: HashSet<&str> = rules().collect();
    let mut problems = Vec::new();
    let is_whole = options.paths.is_empty();
    for (document, case) in plan.cases().filter(|(it, _)| is_whole || it.suite.is_none()) {
        for id in case.rules.iter().filter(|id| known.insert(id)) {
            let problem = Problem::warning(unknown_rule(id, rules()));
            problems.push(problem.in_file(&document.record.path).at(case.line));
        }
    }
    problems
}

/// What is said of a `rule=` that names none of the `known` rules.
pub fn unknown_rule<'a>(id: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let remedy = match nearest(id, known, 2) {
        Some(near) => format!("did you mean `{near}`?"),
        None => "correct it, or add the rule's document to the PATHs".to_owned(),
    };
    format!("`rule={id}` names no rule; {remedy}")
}
