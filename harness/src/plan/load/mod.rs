//! Makes the cases of one document, and gives them the settings of their document and suite.

pub mod grammar;
pub mod language;
pub mod parse;
mod project;
pub mod sources;
mod withheld;

use std::collections::{BTreeSet, HashSet};

use crate::limits::DEFAULT_TIMEOUT;
use crate::model::case::Case;
use crate::model::case::Driver;
use crate::model::ledger::{self, Kind, Unread};

use crate::model::reason::Skip;
use crate::plan::config::Suite;
use crate::plan::config::acknowledgements::{Acknowledgements, ReadDocument};
use crate::plan::config::overlays::Overlays;
use crate::plan::load::grammar::Grammars;
use crate::plan::load::language::LanguageChooser;
use crate::plan::load::parse::{Parsed, without_spaces};
use crate::plan::load::sources::Membership;
use crate::plan::{Options, PlannedDocument};
use crate::problem::Problem;
use crate::read::dialect::{
    Dialect, Extracted, Overlay, Reading, Sign, Usage, ledger, sign_in_case,
};
use crate::read::document::{FrontMatter, Placing, Weight};
use crate::read::include::{self, Rest};
use crate::read::neighbours::Dependency;
use crate::report::DocumentRecord;
use crate::system::discovery::{self, slashed};

/// The cases, problems and ledger of one file.
pub struct Loaded {
    pub documents: Vec<PlannedDocument>,
    pub problems: Vec<Problem>,
    pub unread: Vec<Unread>,
    pub touched: BTreeSet<Dependency>,
}

/// Reads the cases of a file. It gives one planned document for each suite that runs a language in it.
pub fn cases(
    mut parsed: Parsed,
    options: &Options,
    chooser: &LanguageChooser<'_>,
    (overlays, acknowledgements): (&Overlays, &Acknowledgements),
    (signs, grammars): (&[Sign], &Grammars),
) -> Loaded {
    parsed.document.settle_directives(chooser.known_languages());
    let mut taken: HashSet<u32> = HashSet::new();
    let mut dismissed: HashSet<u32> = HashSet::new();
    let mut run: Vec<String> = Vec::new();
    let mut unread: Vec<Unread> = Vec::new();
    let is_markdown = parsed.document.bytes.is_none();
    let productions =
        if is_markdown { grammars.blocks_of(&parsed.source.path) } else { HashSet::new() };
    let suites = chooser.suites_of(&parsed);
    let suites = suites.iter().copied().map(Some).chain(suites.is_empty().then_some(None));
    let dialects = suites.clone().map(|suite| chooser.dialect(suite));
    let of_prompts = dialects.filter(|it| it.transcript() == Some(Driver::Python));
    if let Some(dialect) = of_prompts.max_by_key(|it| it.runs_sphinx()) {
        dialect.add_own_blocks(&mut parsed.document, discovery::is_markdown(&parsed.source.path));
    }
    let table_language = chooser.table_language(suites.clone().next().flatten());
    let reveals = suites.clone().any(|suite| chooser.dialect(suite).is_rustdoc());
    let rest = if reveals { Rest::Hidden } else { Rest::Plain };
    let mut withheld = Vec::new();
    let failed_includes = include::expand(&mut parsed.document, &parsed.neighbours, rest);
    let mut problems: Vec<Problem> = Vec::new();
    // Most files are in one suite, and room for more adds up over many files.
    let mut planned: Vec<PlannedDocument> = Vec::with_capacity(1);
    for suite in suites {
        let mut assignments = chooser.assignments(suite, &parsed.source.membership);
        // Where suites overlap, the closest one for a language has it.
        let is_taken = |language: &String| {
            planned
                .iter()
                .flat_map(|earlier| &earlier.assignments)
                .any(|taken| taken.languages.contains(language))
        };
        for assignment in &mut assignments {
            assignment.languages.retain(|language| !is_taken(language));
        }
        let no_suite = Suite::default();
        let settings = suite.map_or(&no_suite, |index| chooser.suite(index));
        let dialect = chooser.dialect(suite);
        // The native dialect reads every known language, and any other dialect reads one.
        let chosen =
            options.language.as_ref().or(settings.lang.as_ref()).filter(|_| !dialect.is_native());
        let languages = chosen.map_or(chooser.known_languages(), std::slice::from_ref);
        let mut found = Vec::new();
        let (
            mut document,
            Extracted {
                cases,
                parts,
                dismissed: left_out,
                unread: passed_over,
                withheld: unreadable,
                ..
            },
        ) = plan(
            &parsed,
            options,
            settings,
            ReadSettings {
                dialect,
                languages,
                table_language,
                overlays: &overlays.of(suite),
                comparators: &chooser.comparators(),
            },
            &mut found,
        );
        dismissed.extend(left_out);
        if planned.is_empty() {
            unread = passed_over;
        }
        let is_run = |case: &Case| {
            assignments.iter().any(|it| it.languages.contains(&case.language))
                && !productions.contains(&case.line)
        };
        let cases = cases.into_iter().zip(parts);
        let (mut own, others): (Vec<_>, Vec<_>) = cases.partition(|(case, _)| is_run(case));
        withheld.extend(unreadable);
        withheld.extend(withheld::for_includes(&mut own, (&failed_includes, dialect), &mut found));
        document.cases.reserve_exact(own.len());
        for (case, parts) in own {
            taken.extend(parts);
            found.extend(is_markdown.then(|| sign_in_case(signs, &case)).flatten());
            document.cases.push(Box::new(case));
        }
        run.extend(assignments.iter().flat_map(|it| it.languages.iter().cloned()));
        document.other_case_ids = others.into_iter().map(|(case, _)| case.id).collect();
        assignments.shrink_to_fit();
        document.assignments = assignments;
        document.suite = suite;
        if !planned.is_empty() {
            found.retain(|problem| !problems.contains(problem));
        }
        problems.extend(found);
        if planned.is_empty() || !document.cases.is_empty() {
            planned.push(document);
        }
    }
    let path = slashed(&parsed.source.path);
    let unread_document = |why: &str| Unread::of_path(Kind::Document, path.clone(), why);
    if taken.is_empty() && problems.iter().any(Problem::is_error) {
        planned.clear();
        unread = vec![unread_document(BROKEN)];
    } else {
        taken.extend(&productions);
        if taken.is_empty() && unread.iter().all(|it| it.line.is_some()) {
            unread.insert(0, unread_document("it has no case of this run"));
        }
        taken.extend(withheld.iter().flat_map(|it| &it.parts));
        let usage = Usage {
            path: &path,
            taken: &taken,
            dismissed: &dismissed,
            languages: &Vec::from_iter(run.iter().map(String::as_str)),
            table_language,
            is_left_out: &|tag| chooser.is_left_out(tag),
            is_known: &|tag| chooser.known_languages().iter().any(|known| known == tag),
            dialects: &Vec::from_iter(planned.iter().map(|it| chooser.dialect(it.suite))),
            signs,
        };
        let (document, of_readers) = (&parsed.document, problems.len());
        ledger::add(&mut unread, ledger(document, &usage, &mut problems));
        let read = ReadDocument { path: &parsed.source.path, document, of_readers };
        acknowledgements.cover_document(&read, &mut unread, &mut problems);
        withheld::record(&withheld, &path, &mut unread, &mut problems);
        problems.extend(warn_of_html(&parsed, &taken));
    }
    problems.extend(parsed.warning);
    problems.sort_by_key(|problem| problem.line);
    problems.dedup();
    let problems = problems.into_iter().map(|problem| problem.in_file(&path)).collect();
    Loaded { documents: planned, problems, unread, touched: parsed.neighbours.into_touched() }
}

/// Why a document is in the ledger if errors have left it no case.
pub const BROKEN: &str = "it has an error, so none of its cases runs";

/// Warns of each case whose fence stands in plain HTML. It runs, but only MDX renders it as a block.
fn warn_of_html<'a>(parsed: &'a Parsed, taken: &'a HashSet<u32>) -> impl Iterator<Item = Problem> {
    let is_mdx = parsed.source.path.extension().is_some_and(|it| it.eq_ignore_ascii_case("mdx"));
    let message = "this fence is part of the HTML above it, so it is rendered as text; \
                   put a blank line before it, and do not indent it";
    (parsed.document.blocks())
        .filter(move |block| {
            !is_mdx && block.placing == Placing::InHtml && taken.contains(&block.line)
        })
        .map(move |block| Problem::warning(message).at(block.line))
}

fn own_id(front_matter: &FrontMatter) -> Option<String> {
    front_matter.id.as_deref().map(str::trim).filter(|id| !id.is_empty()).map(without_spaces)
}

/// The feature that a draft stands for, which is its own id.
fn offered_feature(front_matter: &FrontMatter) -> Option<String> {
    own_id(front_matter).filter(|id| front_matter.weight() == Weight::Draft && !id.contains(','))
}

/// How a document's blocks are read.
struct ReadSettings<'a> {
    dialect: &'a Dialect,
    languages: &'a [String],
    table_language: Option<&'a str>,
    overlays: &'a [&'a Overlay],
    comparators: &'a [String],
}

fn plan(
    parsed: &Parsed,
    options: &Options,
    suite: &Suite,
    settings: ReadSettings<'_>,
    problems: &mut Vec<Problem>,
) -> (PlannedDocument, Extracted) {
    let Parsed { source, document, .. } = parsed;
    let front_matter = &document.front_matter;
    let own_id = own_id(front_matter);
    let id = own_id.clone().unwrap_or_else(|| without_spaces(&source.path_id));
    let defaults = front_matter.defaults.unwrap_or_default();
    let default_phase = options
        .phase
        .or(defaults.phase)
        .or(suite.phase)
        .unwrap_or(settings.dialect.default_phase());
    let mut extracted = settings.dialect.cases(
        Reading {
            document,
            document_id: &id,
            languages: settings.languages,
            table_language: settings.table_language,
            default_phase,
            path: &slashed(&source.path),
            neighbours: &parsed.neighbours,
            malformed: suite.malformed.into(),
            comparators: settings.comparators,
        },
        settings.overlays,
        problems,
    );

    let cases = &mut extracted.cases;
    // The variants of a file share one copy of its text.
    for variants in cases.chunk_by_mut(|a, b| a.line == b.line && a.source == b.source) {
        if let [first, others @ ..] = variants {
            others.iter_mut().for_each(|other| other.source = first.source.clone());
        }
    }
    let is_native = settings.dialect.is_native();
    let weight = front_matter.weight();
    for case in cases {
        case.features.extend(
            front_matter
                .features
                .0
                .iter()
                .chain(&suite.features.0)
                .chain(&options.features)
                .cloned(),
        );
        case.features.sort();
        case.features.dedup();
        case.features.shrink_to_fit();
        if !case.extras.applied.is_empty() {
            case.extras.applied.shrink_to_fit();
        }
        if weight == Weight::Deprecated {
            case.skip = Some(Box::new(Skip::Deprecated));
        }
    }
    let path = slashed(&source.path);
    let (is_promoted, rerun_paths) = match &source.membership {
        Membership::Inside(_) => {
            let status = front_matter.status.as_deref().unwrap_or_default().trim();
            (
                suite.normative.0.iter().any(|listed| listed.eq_ignore_ascii_case(status)),
                vec![path.clone()],
            )
        }
        // `normative:` applies only under the suite's paths.
        Membership::Outside { .. } if own_id.is_some() => (false, vec![path.clone()]),
        Membership::Outside { rerun_paths, .. } => (false, rerun_paths.clone()),
    };
    let first_heading = document.sections.get(1).map(|section| section.heading.title.clone());
    let planned = PlannedDocument {
        record: DocumentRecord {
            title: front_matter.title.clone().or(first_heading).unwrap_or_else(|| id.clone()),
            id,
            path,
            informative: weight == Weight::Draft && !is_promoted,
            front_matter: front_matter.values.clone(),
            sections: document.sections.iter().map(|section| section.heading.clone()).collect(),
            rules: document.rules().cloned().collect(),
            markdown: document.markdown.clone(),
        },
        file: source.path.clone(),
        fingerprint: parsed.fingerprint,
        project: parsed.neighbours.project(),
        reader: settings.dialect.reader(),
        dialect: settings.dialect.clone(),
        is_native,
        cases: Vec::new(),
        other_case_ids: Vec::new(),
        is_deprecated: weight == Weight::Deprecated,
        assignments: Vec::new(),
        offered_feature: offered_feature(front_matter),
        timeout: options
            .timeout
            .or(defaults.timeout.or(suite.timeout).map(|timeout| timeout.0))
            .unwrap_or(DEFAULT_TIMEOUT),
        rerun_paths,
        suite: None,
    };
    (planned, extracted)
}
