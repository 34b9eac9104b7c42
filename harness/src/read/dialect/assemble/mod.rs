//! Puts `setup` and `continue` text in front of each example, and settles what is expected of it.

mod context;
mod group;
mod layout;

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use conform_protocol::Phase;

use self::context::{Context, contexts};
use crate::model::case::{
    self, Case, Expectation, ExpectedOutcome, Piece, Place, Prelude, SideFile, Source, TextSource,
};
use crate::model::check::Check;
use crate::model::reason::Skip;
use crate::problem::Problem;
use crate::read::dialect::assemble::group::{BeforePlace, Groups, Member};
use crate::read::dialect::example::{Example, Wrapping};
use crate::read::neighbours::FileError;

use crate::read::dialect::syntax::words::Role;
use crate::read::dialect::{Description, Extracted, Reading, Withheld};

/// Why an example cannot become a case.
#[derive(Debug, thiserror::Error)]
enum AssemblyError {
    #[error("with `streams: merged` all is output, so a case has no `stderr`; keep one")]
    MergedStderr,
    #[error("a case cannot both fail and end with `exit=`; keep one")]
    FailsAndExits,
    #[error(
        "a case that `{0}` rejects never runs, so it has no `output`; \
         remove that, or write `eval fail`"
    )]
    OutputOfRejected(Phase),
    #[error("`continue` has no earlier case of its language to put in front; remove it")]
    NothingToContinue,
    #[error("its `data` leaves the project; take off a `../`")]
    DataOutsideProject,
    #[error(
        "its file `{0}` would have to be written into the project; \
         give this case `runs-in: scratch`"
    )]
    FileInPlace(String),
    #[error(transparent)]
    File(#[from] FileError),
}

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
    let annotated = Vec::from_iter(
        setups.flat_map(|it| &it.expected.annotations).filter_map(|it| it.place.clone()),
    );
    // For each example so far, and for each group, the line of the error that keeps it from running.
    let mut error_lines: Vec<Option<u32>> = Vec::with_capacity(examples.len());
    let mut broken_groups: HashMap<String, u32> = HashMap::new();
    for (mut example, mut context) in examples.into_iter().zip(contexts) {
        let line = example.position.line;
        let mut parts = std::mem::take(&mut context.parts);
        parts.append(&mut example.position.parts);
        parts.push(line);
        let group = example.wrapping.group.clone();
        let mut error_line = (example.error_line)
            .or_else(|| context.lenders.iter().find_map(|it| error_lines[*it]))
            .or_else(|| broken_groups.get(group.as_ref()?).copied());
        let is_continued = is_continued(&example);
        let streams = [case::Stream::Output, case::Stream::Stderr];
        if example.words.role == Role::Setup
            && streams.iter().any(|it| example.expected.compares(*it))
        {
            let message =
                "no case checks the output that this `setup` block states; move it into a case";
            problems.push(Problem::warning(message).at(line));
        }
        if example.words.role == Role::Case && error_line.is_none() {
            let ignored = context.ignored;
            problems.extend(context.missed.take().map(|it| it.at(line)));
            let made = prelude(reading, &mut example, root)
                .and_then(|it| case(reading, example, context, it, (&mut groups, mark), problems));
            match made {
                Ok((mut case, member)) => {
                    if let Some(complaints) = description.and_then(|it| it.defaults.clone()) {
                        case.extras.defaults = Some(complaints);
                    }
                    if let Some(last) =
                        extracted.cases.last().filter(|it| it.section == case.section)
                    {
                        case.section = Arc::clone(&last.section);
                    }
                    if let Some(member) = member {
                        groups.join(extracted.cases.len(), &case.id, member);
                    }
                    problems.extend(ignored.and_then(|line| skip_if_negative(&mut case, line)));
                    extracted.cases.push(case);
                    extracted.parts.push(std::mem::take(&mut parts));
                }
                Err(error) => {
                    problems.push(Problem::from_error(error).at(line));
                    error_line = Some(line);
                }
            }
        }
        if let Some(error_line) = error_line {
            extracted.withheld.push(Withheld { line, parts, error_line });
            broken_groups.extend(group.filter(|_| is_continued).map(|key| (key, error_line)));
        }
        error_lines.push(error_line);
    }
    if extracted.withheld.is_empty() {
        problems.extend(unchecked(annotated, &extracted.cases));
    }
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

/// Skips a case that must fail and that continues an ignored block. It would run without that
/// block, and could be rejected just because the block is missing.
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

/// The files that go in front of the example, each once, after its `before` text.
fn prelude(
    reading: Reading<'_>,
    example: &mut Example,
    root: Option<&str>,
) -> Result<Vec<Arc<Piece>>, AssemblyError> {
    let mut pieces: Vec<Arc<Piece>> = Vec::new();
    if example.wrapping.preludes.is_empty() || is_ignored(example) {
        return Ok(pieces);
    }
    let Wrapping { of_dialect, of_overlays, .. } = &mut example.wrapping;
    let before = [of_dialect.before.take(), of_overlays.before.take()].into_iter().flatten();
    pieces.extend(before.map(|text| reading.neighbours.shared().text(&text)));
    for name in &example.wrapping.preludes {
        let piece = reading.neighbours.prelude(name, root)?;
        if !pieces.iter().any(|it| Arc::ptr_eq(it, &piece)) {
            pieces.push(piece);
        }
    }
    Ok(pieces)
}

fn is_ignored(example: &Example) -> bool {
    example.words.ignore.as_ref().is_some_and(Skip::is_final)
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
    (groups, mark): (&mut Groups, Option<&str>),
    problems: &mut Vec<Problem>,
) -> Result<(Case, Option<Member>), AssemblyError> {
    let is_continued = is_continued(&example);
    if context.continues_nothing {
        return Err(AssemblyError::NothingToContinue);
    }
    if example.invocation.streams == case::Streams::Merged
        && example.expected.compares(case::Stream::Stderr)
    {
        return Err(AssemblyError::MergedStderr);
    }
    let (phase, outcome) = settle(&example, reading.default_phase)?;
    let Context {
        source: borrowed,
        annotations: mut diagnostics,
        mut files,
        mut modules,
        mut of_dialect,
        mut of_overlays,
        ..
    } = context;
    of_dialect.amend(example.wrapping.of_dialect);
    of_overlays.amend(example.wrapping.of_overlays);
    let (mut before, mut source) = (Source::default(), Source::default());
    for (text, is_dialects) in [(of_dialect.before, true), (of_overlays.before, false)] {
        let Some(text) = text.filter(|it| !it.is_empty()) else { continue };
        match example.wrapping.group.as_deref().map(|key| groups.place_of(key, &text, is_continued))
        {
            Some(BeforePlace::Start) => before.push(None, &text),
            Some(BeforePlace::Own) if is_dialects => {
                let message = "a group has only the `before` of its first case, so that of this one is not used; \
                 give them the same";
                problems.push(Problem::warning(message).at(example.position.line));
            }
            Some(BeforePlace::Own) | None => source.push(None, &text),
            Some(BeforePlace::Earlier) => {}
        }
    }
    source.append(&borrowed);
    source.push(None, mark.filter(|_| example.wrapping.group.is_some()).unwrap_or_default());
    let start = source.text().len();
    source.append(&example.source);
    let own = start..source.text().len();
    let member = example.wrapping.group.map(|key| {
        prelude.iter().for_each(|piece| before.append(&piece.source));
        Member { key, before, text: is_continued.then(|| source.clone()) }
    });
    for text in [of_overlays.after, of_dialect.after].into_iter().flatten() {
        source.push(None, &text);
    }
    modules.retain(|name| example.folder.files.iter().all(|file| file.name != *name));
    modules.extend(example.folder.modules);
    let has_context = own.len() < source.text().len() || !modules.is_empty();
    let context = has_context.then(|| Box::new(case::Context { own, modules }));
    // Borrowed annotations only complete the list of a severity that the case itself annotates.
    diagnostics.retain(|borrowed| {
        example.expected.annotations.iter().any(|own| own.severity == borrowed.severity)
    });
    diagnostics.extend(example.expected.annotations);
    add_files(&mut files, example.folder.files);
    let mut words = example.words;
    let section = &reading.document.sections[example.position.section];
    let above =
        &section.rules[..section.rules.partition_point(|rule| rule.line <= example.position.line)];
    let follows = above.last().map(|rule| rule.id.clone()).filter(|id| !words.rules.contains(id));
    words.rules.splice(..0, follows);
    let mut filename = example.folder.filename;
    let in_place = layout::in_place(reading, example.folder.runs_in.unwrap_or_default(), &files)?;
    // A case that runs in the project has its data around it already.
    let data = if in_place.is_some() { Vec::new() } else { example.folder.neighbours };
    let neighbours = layout::settle(reading, &example.language, data, &mut filename, &mut files)?;
    let optional = case::OptionalFields {
        prompts: example.expected.prompts,
        filename,
        neighbours,
        in_place,
        prelude: (!prelude.is_empty())
            .then(|| Prelude { count: prelude.len(), pieces: prelude.into() }),
        variant: example.invocation.variant,
        start: words.start,
        quotations: words.quotations,
        streams: example.invocation.streams,
        raw_source: example.raw_source,
        raw_stdin: example.invocation.raw_stdin,
        applied: example.applied,
        ..case::OptionalFields::default()
    };
    let case = Case {
        id: example.id,
        line: example.position.line,
        end_line: example.position.end_line,
        section: section.heading.slug.as_str().into(),
        language: example.language,
        phase,
        source,
        files,
        stdin: example.invocation.stdin.unwrap_or_default(),
        expectation: Expectation::of(outcome)
            .with_exit(words.exit)
            .with_codes(words.codes)
            .with_messages(words.messages)
            .with_diagnostics(diagnostics, example.expected.is_exhaustive)
            .with_text(case::Stream::Output, example.expected.output)
            .with_text(case::Stream::Stderr, example.expected.stderr)
            .with(example.expected.absent.into_iter().map(Check::Absent)),
        features: words.features,
        variables: example.invocation.variables,
        rules: words.rules,
        context,
        skip: words.ignore.map(Box::new),
        timeout: words.timeout,
        extras: optional.into(),
    };
    Ok((case, member))
}

/// A later file replaces a borrowed one of its name.
fn add_files(files: &mut Vec<SideFile>, later: impl IntoIterator<Item = SideFile>) {
    let later = Vec::from_iter(later);
    files.retain(|borrowed| !later.iter().any(|file| borrowed.clashes_with(&file.name)));
    files.extend(later);
}

/// The phase to ask for and the outcome to expect, from what is stated and what is implied.
fn settle(
    example: &Example,
    default_phase: Phase,
) -> Result<(Phase, ExpectedOutcome), AssemblyError> {
    let words = &example.words;
    let annotations = || example.expected.annotations.iter();
    let fails = words.fail
        || !words.messages.is_empty()
        || !words.codes.is_empty()
        || annotations().any(|it| it.is_error() && it.is_required());
    let runs = words.exit.is_some() || example.expected.compares(case::Stream::Output);
    if !fails {
        let phase = match words.phase {
            _ if runs => Phase::Eval,
            Some(stated) => stated,
            None if example.invocation.stdin.is_some()
                || example.expected.compares(case::Stream::Stderr) =>
            {
                Phase::Eval
            }
            None if !example.expected.annotations.is_empty() => default_phase.max(Phase::Check),
            None => default_phase,
        };
        // No error is required here, so any that is annotated is optional.
        if !runs && annotations().any(|it| it.severity.is_none() || it.is_error()) {
            return Ok((phase, ExpectedOutcome::Either));
        }
        let takes_any_exit =
            example.expected.takes_any_exit && words.exit.is_none() && phase == Phase::Eval;
        return Ok((
            phase,
            if takes_any_exit { ExpectedOutcome::AcceptAnyExit } else { ExpectedOutcome::Accept },
        ));
    }
    if words.exit.is_some() {
        return Err(AssemblyError::FailsAndExits);
    }
    match words.phase {
        // A rule such as `output: ""` gives every case empty output, which is no contradiction.
        Some(stated)
            if stated != Phase::Eval
                && example
                    .expected
                    .output
                    .as_ref()
                    .is_some_and(|it| it.text.is_empty() && it.home != TextSource::Fence)
                && example.expected.absent.iter().all(|it| it.stream != case::Stream::Output) =>
        {
            Ok((stated, ExpectedOutcome::Reject))
        }
        Some(stated) if runs && stated != Phase::Eval => {
            Err(AssemblyError::OutputOfRejected(stated))
        }
        Some(stated) => Ok((stated, ExpectedOutcome::Reject)),
        None if runs => Ok((Phase::Eval, ExpectedOutcome::Reject)),
        // The text says which error is meant, in whichever phase it comes.
        None if default_phase == Phase::Eval && !words.messages.is_empty() => {
            Ok((Phase::Eval, ExpectedOutcome::RejectInAnyPhase))
        }
        None => Ok((Phase::Check, ExpectedOutcome::RejectStatically)),
    }
}
