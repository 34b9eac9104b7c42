//! Puts `setup` and `continue` text in front of each example, and settles what is expected of it.

mod group;
mod layout;

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use conform_protocol::{Phase, Severity};

use crate::limits::ASSEMBLED_SIZE;
use crate::model::case::{
    self, Case, Expectation, ExpectedDiagnostic, ExpectedOutcome, Home, Piece, Place, Prelude,
    SideFile, Source,
};
use crate::model::reason::Skip;
use crate::problem::Problem;
use crate::read::dialect::assemble::group::{Groups, Member};
use crate::read::dialect::example::Example;
use crate::read::dialect::lint::unread::{is_kin, is_short_for};
use crate::read::dialect::syntax::words::Role;
use crate::read::dialect::{Description, Extracted, Reading};

/// The cases among `examples`, in their order.
pub fn cases(
    reading: Reading<'_>,
    examples: Vec<Example>,
    description: Option<&Description>,
    problems: &mut Vec<Problem>,
) -> Extracted {
    let contexts = match contexts(reading, &examples) {
        Ok(contexts) => contexts,
        Err(problem) => {
            problems.push(problem);
            return Extracted::default();
        }
    };
    let mark = description.and_then(|it| it.marks.as_ref()).map(|marks| marks.case.as_str());
    let root = description.and_then(|it| it.root.as_deref());
    let (mut extracted, mut groups) = (Extracted::default(), Groups::default());
    let setups = examples.iter().filter(|it| it.words.role == Role::Setup);
    let annotated =
        Vec::from_iter(setups.flat_map(|it| &it.annotations).filter_map(|it| it.place.clone()));
    for (mut example, mut context) in examples.into_iter().zip(contexts) {
        if example.words.role == Role::Case {
            let line = example.line;
            let mut parts = std::mem::take(&mut context.parts);
            parts.append(&mut example.parts);
            parts.push(line);
            let ignored = context.ignored;
            problems.extend(context.missed.take().map(|it| it.at(line)));
            let made = prelude(reading, &mut example, root)
                .and_then(|it| case(reading, example, context, it, mark));
            match made {
                Ok((mut case, member)) => {
                    if let Some(complaints) = description.and_then(|it| it.complaints.clone()) {
                        case.extras.complaints = Some(complaints);
                    }
                    if let Some(member) = member {
                        groups.join(extracted.cases.len(), &case.id, member);
                    }
                    problems.extend(ignored.and_then(|line| skip_if_negative(&mut case, line)));
                    extracted.cases.push(case);
                    extracted.parts.push(parts);
                }
                Err(message) => problems.push(Problem::error(message).at(line)),
            }
        }
    }
    problems.extend(unchecked(annotated, &extracted.cases));
    groups.settle(&mut extracted.cases, mark.is_some());
    extracted
}

/// A warning for each annotation of a `setup` block, by its place, that no case checks.
fn unchecked(mut places: Vec<Place>, cases: &[Case]) -> impl Iterator<Item = Problem> {
    if !places.is_empty() {
        let expected = cases.iter().flat_map(|case| case.expectation.annotations());
        let checked: HashSet<&Place> = expected.filter_map(|it| it.place.as_ref()).collect();
        places.retain(|place| !checked.contains(place));
    }
    let message = "no case checks this annotation: in a `setup` block it counts only for a case that \
                   annotates its severity too; move it into a case";
    places.into_iter().map(move |place| Problem::warning(message).at_place(&place))
}

/// A case runs without the ignored block that it continues, whose very lack could get it rejected.
fn skip_if_negative(case: &mut Case, ignored: u32) -> Option<Problem> {
    (case.expectation.is_negative() && case.skip.is_none()).then(|| {
        let why = Skip::ContinuesIgnored { line: ignored };
        let message = format!(
            "this case is skipped: {why}, and could fail for want of it; make it stand alone"
        );
        case.skip = Some(Box::new(why));
        Problem::warning(message).at(case.line)
    })
}

/// What a case borrows from the blocks before it.
#[derive(Default)]
struct Context {
    source: Source,
    annotations: Vec<ExpectedDiagnostic>,
    files: Vec<SideFile>,
    modules: Vec<String>,
    /// The lines of the `setup` blocks that no earlier case has used, and of their comments.
    parts: Vec<u32>,
    /// The line of a block that it would borrow, were that not ignored.
    ignored: Option<u32>,
    /// The warning that a `setup` block under a kindred tag is not put in front of it.
    missed: Option<Problem>,
    before: Option<String>,
    after: Option<String>,
}

/// The context of each example. Each language has its own `setup` blocks and its own last case.
fn contexts(reading: Reading<'_>, examples: &[Example]) -> Result<Vec<Context>, Problem> {
    let sections = &reading.document.sections;
    let mut setups: Vec<usize> = Vec::new();
    let mut section = 0;
    // For each language: the examples that make up its last case, that case included.
    let mut chains: HashMap<&str, Vec<usize>> = HashMap::new();
    let mut size = 0;
    // For each group: the `setup` blocks and the files that its cases so far have brought.
    let mut groups: HashMap<&str, (HashSet<usize>, Vec<SideFile>)> = HashMap::new();
    let mut is_used = vec![false; examples.len()];
    let mut contexts = Vec::with_capacity(examples.len());
    for (index, example) in examples.iter().enumerate() {
        for entered in &sections[section + 1..=example.section] {
            setups.retain(|&setup| {
                sections[examples[setup].section].heading.level < entered.heading.level
            });
        }
        section = example.section;
        let mut context = Context::default();
        if example.words.role == Role::Setup {
            setups.push(index);
            contexts.push(context);
            continue;
        }
        let is_kindred = |it: &&Example| {
            let (theirs, own) = (it.language.as_str(), example.language.as_str());
            theirs != own && (is_kin(theirs, own) || is_short_for(theirs, own))
        };
        context.missed = setups.iter().map(|at| &examples[*at]).find(is_kindred).map(|setup| {
            let Example { line, language, .. } = setup;
            Problem::warning(format!(
                "the `setup` block at line {line} is for `{language}`, so it is not put in front of \
                 this case; give both one tag"
            ))
        });
        let chain = chains.entry(&example.language).or_default();
        if !example.words.continues {
            chain.clear();
        } else if chain.is_empty() {
            let message =
                "`continue` has no earlier case of its language to put in front; remove it";
            return Err(Problem::error(message).at(example.line));
        }
        // The previous case already holds every `setup` block that stands before it.
        let previous = chain.last().copied();
        chain.extend(setups.iter().filter(|&&setup| {
            examples[setup].language == example.language && previous.is_none_or(|last| setup > last)
        }));
        let group = example.group.as_deref().map(|key| groups.entry(key).or_default());
        context.files.extend(group.iter().flat_map(|(_, files)| files.iter().cloned()));
        for &at in
            chain.iter().filter(|at| group.as_ref().is_none_or(|(held, _)| !held.contains(at)))
        {
            let part = &examples[at];
            if part.words.role == Role::Setup && !std::mem::replace(&mut is_used[at], true) {
                context.parts.extend(part.parts.iter().chain([&part.line]));
            }
            if is_ignored(part) {
                context.ignored = Some(part.line);
            } else {
                context.source.append(&part.source);
                context.annotations.extend_from_slice(&part.annotations);
            }
            context.modules.extend_from_slice(&part.modules);
            add_files(&mut context.files, part.files.iter().cloned());
            context.before = part.before.clone().or(context.before);
            context.after = part.after.clone().or(context.after);
            // Empty blocks cost time too.
            size += 16 + part.source.text().len();
            size += part.files.iter().map(|file| file.source.text().len()).sum::<usize>();
        }
        if size > ASSEMBLED_SIZE {
            let message = format!(
                "with `setup` and `continue` text, this document's programs pass the limit of {} MiB; \
                 shorten the chain",
                ASSEMBLED_SIZE >> 20
            );
            return Err(Problem::error(message).at(example.line));
        }
        if let Some((held, files)) = group.filter(|_| is_continued(example)) {
            held.extend(chain.iter().chain([&index]));
            add_files(files, example.files.iter().cloned());
        }
        chain.push(index);
        contexts.push(context);
    }
    Ok(contexts)
}

/// The files that go in front of the example, each once, after its `before` text.
fn prelude(
    reading: Reading<'_>,
    example: &mut Example,
    root: Option<&str>,
) -> Result<Vec<Arc<Piece>>, String> {
    let mut pieces: Vec<Arc<Piece>> = Vec::new();
    if example.preludes.is_empty() || is_ignored(example) {
        return Ok(pieces);
    }
    pieces.extend(example.before.take().map(|text| reading.neighbours.shared().text(&text)));
    for name in &example.preludes {
        let piece = reading.neighbours.prelude(name, root)?;
        if !pieces.iter().any(|it| Arc::ptr_eq(it, &piece)) {
            pieces.push(piece);
        }
    }
    Ok(pieces)
}

fn is_ignored(example: &Example) -> bool {
    example.words.ignore.as_ref().is_some_and(|why| *why != Skip::NoExpectation)
}

/// Whether the later cases of its group run after it.
fn is_continued(example: &Example) -> bool {
    !is_ignored(example) && !example.is_negative()
}

fn case(
    reading: Reading<'_>,
    example: Example,
    context: Context,
    prelude: Vec<Arc<Piece>>,
    mark: Option<&str>,
) -> Result<(Case, Option<Member>), String> {
    let is_continued = is_continued(&example);
    if example.streams == case::Streams::Merged && example.stderr.is_some() {
        return Err(
            "with `streams: merged` all is output, so a case has no `stderr`; keep one".into()
        );
    }
    let (phase, outcome) = settle(&example, reading.default_phase)?;
    let Context {
        source: borrowed,
        annotations: mut diagnostics,
        mut files,
        mut modules,
        before,
        after,
        ..
    } = context;
    let before = Source::placed(None, &example.before.or(before).unwrap_or_default());
    let mut source = if example.group.is_some() { Source::default() } else { before.clone() };
    source.append(&borrowed);
    source.push(None, mark.filter(|_| example.group.is_some()).unwrap_or_default());
    let start = source.text().len();
    source.append(&example.source);
    let own = start..source.text().len();
    let member = example.group.map(|key| {
        let mut before = before;
        prelude.iter().for_each(|piece| before.append(&piece.source));
        Member { key, before, text: is_continued.then(|| source.clone()) }
    });
    source.push(None, &example.after.or(after).unwrap_or_default());
    modules.retain(|name| example.files.iter().all(|file| file.name != *name));
    modules.extend(example.modules);
    let has_context = own.len() < source.text().len() || !modules.is_empty();
    let context = has_context.then(|| Box::new(case::Context { own, modules }));
    // Borrowed annotations only complete the list of a severity that the case itself annotates.
    diagnostics
        .retain(|borrowed| example.annotations.iter().any(|own| own.severity == borrowed.severity));
    diagnostics.extend(example.annotations);
    add_files(&mut files, example.files);
    let mut words = example.words;
    let section = &reading.document.sections[example.section];
    let above = &section.rules[..section.rules.partition_point(|rule| rule.line < example.line)];
    let follows = above.last().map(|rule| rule.id.clone()).filter(|id| !words.rules.contains(id));
    words.rules.splice(..0, follows);
    let mut filename = example.filename;
    let neighbours =
        layout::settle(reading, &example.language, example.neighbours, &mut filename, &mut files)?;
    let rare = case::Rare {
        prompts: example.prompts,
        filename,
        neighbours,
        prelude: (!prelude.is_empty())
            .then(|| Prelude { count: prelude.len(), pieces: prelude.into() }),
        variant: example.variant,
        streams: example.streams,
        raw_source: example.raw_source,
        raw_stdin: example.raw_stdin,
        applied: example.applied,
        ..case::Rare::default()
    };
    let case = Case {
        id: example.id,
        line: example.line,
        end_line: example.end_line,
        section: section.heading.slug.clone(),
        language: example.language,
        phase,
        source,
        files,
        stdin: example.stdin.unwrap_or_default(),
        expectation: Expectation::of(outcome)
            .with_exit(words.exit)
            .with_codes(words.codes)
            .with_messages(words.messages)
            .with_diagnostics(diagnostics, example.is_exhaustive)
            .with_text(case::Stream::Output, example.output)
            .with_text(case::Stream::Stderr, example.stderr),
        features: words.features,
        variables: example.variables,
        rules: words.rules,
        context,
        skip: words.ignore.map(Box::new),
        timeout: words.timeout,
        extras: rare.into(),
    };
    Ok((case, member))
}

/// A later file replaces a borrowed one of its name.
fn add_files(files: &mut Vec<SideFile>, later: impl IntoIterator<Item = SideFile>) {
    for file in later {
        files.retain(|borrowed| !borrowed.clashes_with(&file.name));
        files.push(file);
    }
}

/// The phase to ask for and the outcome to expect, from what is stated and what is implied.
fn settle(example: &Example, default_phase: Phase) -> Result<(Phase, ExpectedOutcome), String> {
    let words = &example.words;
    let annotates =
        |severity| example.annotations.iter().any(|expected| expected.severity == Some(severity));
    let fails = words.fail
        || !words.messages.is_empty()
        || !words.codes.is_empty()
        || annotates(Severity::Error);
    let runs = words.exit.is_some() || example.output.is_some();
    if !fails {
        let phase = match words.phase {
            _ if runs => Phase::Eval,
            Some(stated) => stated,
            None if example.stdin.is_some() || example.stderr.is_some() => Phase::Eval,
            None if !example.annotations.is_empty() => default_phase.max(Phase::Check),
            None => default_phase,
        };
        if !runs && example.annotations.iter().any(|expected| expected.severity.is_none()) {
            return Ok((phase, ExpectedOutcome::Either));
        }
        let takes_any_exit = example.takes_any_exit && words.exit.is_none() && phase == Phase::Eval;
        return Ok((
            phase,
            if takes_any_exit { ExpectedOutcome::AcceptAnyExit } else { ExpectedOutcome::Accept },
        ));
    }
    if words.exit.is_some() {
        return Err("a case cannot both fail and end with `exit=`; keep one".to_owned());
    }
    match words.phase {
        // What never runs prints nothing, which is a dialect's usual default.
        Some(stated)
            if stated != Phase::Eval
                && example
                    .output
                    .as_ref()
                    .is_some_and(|it| it.text.is_empty() && it.home != Home::Fence) =>
        {
            Ok((stated, ExpectedOutcome::Reject))
        }
        Some(stated) if runs && stated != Phase::Eval => Err(format!(
            "a case that `{stated}` rejects never runs, so it has no `output`; \
             remove that, or write `eval fail`"
        )),
        Some(stated) => Ok((stated, ExpectedOutcome::Reject)),
        None if runs => Ok((Phase::Eval, ExpectedOutcome::Reject)),
        // The text says which error is meant, in whichever phase it comes.
        None if default_phase == Phase::Eval && !words.messages.is_empty() => {
            Ok((Phase::Eval, ExpectedOutcome::RejectInAnyPhase))
        }
        None => Ok((Phase::Check, ExpectedOutcome::RejectStatically)),
    }
}
