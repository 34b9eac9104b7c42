//! Finds what the user named in vain: a path or a suite with no case, a filter that matches none,
//! a rule that no document states.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashSet};
use std::path::{Path, PathBuf};

use crate::model::ledger::{Kind, Unread};
use crate::plan::config::{Config, Suite};
use crate::plan::load::sources::{EXCLUDED, Searched};
use crate::plan::{Options, Plan, Selection};
use crate::problem::{Problem, nearest};
use crate::read::dialect::{Dialect, Reader};
use crate::read::document::DRAFT_STATUSES;
use crate::system::discovery::slashed;

/// The problems of a whole plan whose cases have not been selected yet.
pub fn audit(
    plan: &Plan,
    searched: &[Searched],
    options: &Options,
    config: &Config,
) -> Vec<Problem> {
    let mut problems = idle_paths(plan, searched, options, config);
    if plan.case_count() > 0 {
        problems.extend(idle_selectors(plan, &options.selection));
        problems.extend(unknown_rules(plan, options));
        problems.extend(idle_expectations(plan));
        problems.extend(idle_lines(plan, options, config));
    }
    let statuses = config.suites.iter().flat_map(|suite| &suite.normative.0);
    for status in statuses.filter(|it| !DRAFT_STATUSES.contains(&it.to_lowercase().as_str())) {
        let known = DRAFT_STATUSES.join(", ");
        let message = format!(
            "`{status}` is no draft's status, so it makes nothing normative; choose among {known}"
        );
        problems.push(config.file.blame(status, Problem::warning(message)));
    }
    problems
}

fn idle_paths(
    plan: &Plan,
    searched: &[Searched],
    options: &Options,
    config: &Config,
) -> Vec<Problem> {
    let broken: HashSet<&str> = (plan.problems.iter().filter(|it| it.is_error()))
        .filter_map(|problem| problem.path.as_deref())
        .collect();
    let with_cases = || plan.documents.iter().filter(|document| !document.cases.is_empty());
    let fruitful: HashSet<&Path> = with_cases().map(|document| document.file.as_path()).collect();
    let gives_cases =
        |root: &Searched| root.documents.iter().any(|it| fruitful.contains(it.as_path()));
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
        let held =
            if root.documents.is_empty() { format!(": {}", holdings(root)) } else { String::new() };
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
                    problems.push(config.file.blame(&root.written, Problem::error(message)));
                }
            }
            // A run with no case at all has an error of its own.
            _ if !is_idle || (held.is_empty() && fruitful.is_empty()) => {}
            // Two suites may share a folder, of which one has all the cases so far.
            Some(_) if searched.iter().any(|it| it.written == root.written && gives_cases(it)) => {}
            Some(_) => {
                let message = format!(
                    "the path `{}` gives no case{held}; correct or remove it",
                    root.written
                );
                problems.push(config.file.blame(&root.written, Problem::warning(message)));
            }
            // The default folders need not both hold cases.
            None if options.paths.is_empty() && !fruitful.is_empty() => {}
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
fn holdings(root: &Searched) -> String {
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

/// A warning for each kind of file that looks like an expectation, lies among files that are cases,
/// and is part of none. One that belongs to a file which was passed over is no surprise.
fn idle_expectations(plan: &Plan) -> Vec<Problem> {
    const NAMES: [&str; 9] =
        ["exp", "expect", "expected", "golden", "out", "output", "stderr", "stdin", "stdout"];
    let files = || plan.documents.iter().filter(|it| it.reader == Reader::Files);
    let folders: HashSet<&Path> =
        files().filter_map(|it| Path::new(&it.record.path).parent()).collect();
    if folders.is_empty() {
        return Vec::new();
    }
    let family = |path: &Path| path.with_file_name(path.file_prefix().unwrap_or_default());
    let is_dismissed = |it: &&Unread| it.kind == Kind::Document || it.why.starts_with(EXCLUDED);
    let dismissed: HashSet<PathBuf> =
        plan.unread.iter().filter(is_dismissed).map(|it| family(it.path.as_ref())).collect();
    let tops: HashSet<&Path> = folders.iter().flat_map(|it| it.ancestors().take(2)).collect();
    let mut kinds: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
    for Unread { path, .. } in plan.unread.iter().filter(|it| it.kind == Kind::Path) {
        let kind = path.rsplit(['.', '/']).next().unwrap_or_default();
        let is_near = Path::new(path).ancestors().skip(1).take(2).any(|it| tops.contains(it));
        let is_file = || Path::new(path).is_file();
        if NAMES.contains(&kind)
            && is_near
            && !dismissed.contains(&family(path.as_ref()))
            && is_file()
        {
            kinds.entry(kind).or_default().push(path);
        }
    }
    let warning = |paths: Vec<&str>| {
        let others = match paths.len() - 1 {
            0 => String::new(),
            more => format!(", nor {more} more of its kind"),
        };
        let message = format!(
            "no case reads this file{others}, so it is not compared; correct its name, or exclude it"
        );
        Problem::warning(message).in_file(paths[0])
    };
    kinds.into_values().map(warning).collect()
}

/// A dialect of the config none of whose `lines` matches anywhere in its suite checks nothing by them.
fn idle_lines(plan: &Plan, options: &Options, config: &Config) -> Vec<Problem> {
    let is_whole = options.paths.is_empty() && options.dialect.is_none();
    let warning = |(index, suite): (usize, &Suite)| {
        let (name, lines) = (suite.dialect_name.as_ref()?, suite.dialect.line_names());
        let cases = || plan.cases().filter(|(document, _)| document.suite == Some(index));
        let is_used =
            cases().any(|(_, case)| case.extras.applied.iter().any(|it| lines.contains(it)));
        let is_own = Dialect::built_in_text(name).is_none();
        (is_own && !lines.is_empty() && cases().next().is_some() && !is_used).then(|| {
            let message =
                format!("none of the `lines` of `{name}` matches in any case; check their regexes");
            config.file.blame(name, Problem::warning(message))
        })
    };
    config.suites.iter().enumerate().filter(|_| is_whole).filter_map(warning).collect()
}

fn idle_selectors(plan: &Plan, selection: &Selection) -> Vec<Problem> {
    let options = [("--filter", &selection.filters), ("--skip", &selection.skips)];
    let texts =
        options.into_iter().flat_map(|(option, texts)| texts.iter().map(move |it| (option, it)));
    let idle_texts = texts
        .filter(|(_, text)| !plan.cases().any(|(_, case)| selection.matches(text, &case.id)))
        .map(|(option, text)| {
            format!("`{option} {text}` matches no case; `conform list` shows the ids")
        });
    let idle_conditions = (selection.conditions.iter())
        .filter(|it| !plan.cases().any(|(document, _)| it.holds_in(&document.record.front_matter)))
        .map(|condition| format!("`--where {condition}` matches no case; check the front matter"));
    idle_texts.chain(idle_conditions).map(Problem::warning).collect()
}

/// A run of part of a suite cannot know all its rules.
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
