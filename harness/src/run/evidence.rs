//! Turns a judgement and its observation into a result of bounded size, with Markdown lines.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::LazyLock;

use conform_protocol::Phase;
use regex::{Captures, Regex};

use super::location;
use crate::implementation::SOURCE_STEM;
use crate::judge::{Judgement, Mismatch, Stream, Verdict};
use crate::limits::{EVIDENCE_CUT, EVIDENCE_DIAGNOSTICS, EVIDENCE_SIZE};
use crate::model::case::{Case, Place, Slot};
use crate::model::mismatch::Flaw;
use crate::model::observation::{Observation, Outcome, Rejecter};
use crate::model::reason::Culprit;
use crate::model::reason::Skip;
use crate::model::transcript::{Reply, ReplyEnding};
use crate::report::{CaseResult, Diff, Evidence, FailureKind, PromptPlace};

const REASON_LINES: usize = 20;

/// The result of `case`, of the document at `path`, on one implementation.
pub fn result(
    implementation: String,
    path: &str,
    case: &Case,
    judgement: Judgement,
    observation: Observation,
) -> CaseResult {
    let (mut diffs, mut how) = (Vec::new(), Vec::new());
    let prompts = failed_prompts(case, &judgement, &observation);
    let unlisted_status = match &judgement {
        Judgement::Crash(Culprit::Implementation(crash)) => crash.unlisted_status(),
        _ => None,
    };
    let (verdict, reason) = match &judgement {
        Judgement::Pass => (Verdict::Pass, None),
        Judgement::Skip(why) => (Verdict::Skip, Some(why.to_string())),
        Judgement::Crash(culprit) => (Verdict::Crash, Some(culprit.to_string())),
        Judgement::Timeout(time) => (
            Verdict::Timeout,
            Some(format!("timed out after {}", humantime::format_duration(*time))),
        ),
        Judgement::Fail(mismatches) => {
            let each_diff = mismatches.iter().filter_map(|it| diff(case, &observation, it));
            diffs.extend(each_diff.take(REASON_LINES));
            how.extend(mismatches.iter().map(|it| fault(it, case, &observation.outcome)));
            how.sort();
            how.dedup();
            let mut lines: Vec<String> =
                mismatches.iter().take(REASON_LINES).map(Mismatch::to_string).collect();
            if mismatches.len() > REASON_LINES {
                lines.push(format!("and {} more", mismatches.len() - REASON_LINES));
            }
            (Verdict::Fail, Some(lines.join("\n")))
        }
    };
    let conditional = matches!(judgement, Judgement::Skip(Skip::ByCondition));
    let evidence = verdict.is_failure().then(|| {
        // Most cases of a long group have no line to place, and assembling each would be quadratic.
        let has_lines = !observation.diagnostics.is_empty() || !observation.stderr.text.is_empty();
        let case = &*if has_lines { case.assembled() } else { Cow::Borrowed(case) };
        let location = location::of(case, &judgement, &observation, &diffs);
        let (stderr, named) = with_markdown_lines(&clip(&observation.stderr.text), path, case);
        let mut diagnostics = observation.diagnostics;
        diagnostics.truncate(EVIDENCE_DIAGNOSTICS);
        diagnostics.shrink_to_fit();
        for diagnostic in &mut diagnostics {
            if let Some(place) = case.place_of(diagnostic) {
                diagnostic.file = place.file.as_deref().map(str::to_owned);
                diagnostic.line = Some(place.line);
            }
            diagnostic.message = with_bare_lines(&clip(&diagnostic.message), &named);
            diagnostic.hint = diagnostic.hint.as_deref().map(clip);
        }
        Box::new(Evidence {
            diffs,
            diagnostics,
            stdout: clip(&observation.stdout.text),
            stderr: with_bare_lines(&stderr, &named),
            prompts,
            location,
            cause: observation.cause.map(|cause| clip(&cause)),
            unlisted_status,
            ..Evidence::default()
        })
    });
    let reason = reason.as_deref().map(clip);
    CaseResult {
        implementation,
        verdict,
        how,
        known: false,
        baseline: None,
        reason,
        reached: true,
        cached: None,
        flaky: false,
        syntax_only: false,
        conditional,
        evidence,
    }
}

/// The prompts of a transcript that failed, or the one that was running when it broke off.
fn failed_prompts(
    case: &Case,
    judgement: &Judgement,
    observation: &Observation,
) -> Vec<PromptPlace> {
    let prompts = case.expectation.transcript().map_or(&[][..], |it| &it.prompts);
    let has_begun =
        |it: &Reply| !matches!(it.ending, ReplyEnding::Skipped | ReplyEnding::NotReached);
    let places: Vec<_> = match judgement {
        Judgement::Fail(mismatches) => (mismatches.iter())
            .filter_map(
                |it| if let Mismatch::Prompt { place, .. } = it { Some(place) } else { None },
            )
            .collect(),
        _ => Vec::from_iter(
            observation.replies.iter().rposition(has_begun).map(|at| &prompts[at].place),
        ),
    };
    places.into_iter().take(EVIDENCE_DIAGNOSTICS).map(PromptPlace::from).collect()
}

fn fault(mismatch: &Mismatch, case: &Case, outcome: &Outcome) -> FailureKind {
    match mismatch {
        Mismatch::Outcome { .. } => match outcome {
            Outcome::Rejected { by: Rejecter::Phase(phase), .. } => match phase {
                Phase::Parse => FailureKind::RejectedByParse,
                Phase::Check => FailureKind::RejectedByCheck,
                Phase::Eval => FailureKind::Trapped,
            },
            Outcome::Rejected { .. } => FailureKind::Rejected,
            _ if case.expectation.outcome.is_rejection() => FailureKind::Accepted,
            _ => FailureKind::WrongStatus,
        },
        Mismatch::RejectedForContext(_) => FailureKind::BrokenContext,
        Mismatch::NotItsOwn(Flaw::Prompts { .. }) => FailureKind::WrongOutput,
        Mismatch::NotItsOwn(_) => FailureKind::BrokenContext,
        Mismatch::MissingCode(_)
        | Mismatch::MissingMessage(_)
        | Mismatch::MissingDiagnostic(_)
        | Mismatch::SurplusDiagnostic(..) => FailureKind::WrongDiagnostics,
        Mismatch::Text { stream, .. }
        | Mismatch::Present { stream, .. }
        | Mismatch::NotUtf8(stream) => match stream {
            Stream::Output => FailureKind::WrongOutput,
            Stream::Stderr => FailureKind::WrongStderr,
        },
        Mismatch::Prompt { .. } => FailureKind::WrongOutput,
        Mismatch::Flooded => FailureKind::TooMuchOutput,
    }
}

fn diff(case: &Case, observation: &Observation, mismatch: &Mismatch) -> Option<Diff> {
    let (slot, prompt) = match mismatch {
        Mismatch::Text { stream, .. } => (Slot::from(*stream), None),
        Mismatch::Prompt { place, .. } => (mismatch.slot()?, Some(place)),
        _ => return None,
    };
    let unified = case.expectation.checks.iter().find_map(|check| check.diff(slot, observation))?;
    Some(Diff {
        stream: slot.stream(),
        unified: clip(&unified),
        prompt: prompt.map(PromptPlace::from),
    })
}

/// The start of a long text, with a note of what was cut.
pub fn clip(text: &str) -> String {
    if text.len() <= EVIDENCE_SIZE {
        return text.to_owned();
    }
    let (kept, cut) = text.split_at(text.floor_char_boundary(EVIDENCE_SIZE));
    format!("{kept}\n{EVIDENCE_CUT}{} more bytes]\n", cut.len())
}

/// Rewrites `case.py:3` and `"case.py", line 3`, which name a file that the user never sees. Also
/// returns the place of each line of the source that is named in this way.
fn with_markdown_lines(stderr: &str, path: &str, case: &Case) -> (String, BTreeMap<u32, Place>) {
    fn places(names: &str) -> Result<Regex, regex::Error> {
        Regex::new(&format!(
            r#"(?<file>{names}[A-Za-z0-9_./+<>-]+)(?<joint>:|", line |: line |: )(?<line>[0-9]+)"#
        ))
    }
    static PLACE: LazyLock<Regex> = LazyLock::new(|| places("").expect("a valid regex"));
    let filename = case.extras.filename.as_deref().map(|name| name.trim_start_matches("./"));
    // A name may hold any character, such as a space.
    let is_odd =
        |name: &&str| name.contains(|c: char| !c.is_ascii_alphanumeric() && !"_./+-".contains(c));
    let names = case.files.iter().map(|file| file.name.as_str()).chain(filename).filter(is_odd);
    let names: String = names.map(|name| format!(r"(?:\./)?{}|", regex::escape(name))).collect();
    let own = (!names.is_empty()).then(|| places(&names).ok()).flatten();
    let mut named = BTreeMap::new();
    let rewrite = |place: &Captures<'_>| {
        let file = place["file"].trim_start_matches("./");
        let is_further = case.files.iter().any(|further| further.name == file);
        let is_default =
            || file.strip_prefix(SOURCE_STEM).is_some_and(|rest| rest.starts_with('.'));
        let is_source = file == "<stdin>" || filename.map_or_else(is_default, |name| name == file);
        let line = place["line"].parse().ok().filter(|_| is_further || is_source);
        match line.and_then(|line| case.place(is_further.then_some(file), line)) {
            Some(at) => {
                named.extend(line.filter(|_| !is_further).map(|line| (line, at.clone())));
                format!("{}{}{}", at.file.as_deref().unwrap_or(path), &place["joint"], at.line)
            }
            None => place[0].to_owned(),
        }
    };
    let rewritten = own.as_ref().unwrap_or(&PLACE).replace_all(stderr, rewrite).into_owned();
    (rewritten, named)
}

/// Rewrites `(line 246)`, which names no file. It might be a line of the program's input, so it
/// counts as one of the source only if it is among those that stderr has `named` with the file.
fn with_bare_lines(text: &str, named: &BTreeMap<u32, Place>) -> String {
    static BARE: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r"\(line ([0-9]+)([,)])").expect("a valid regex"));
    let rewrite =
        |found: &Captures<'_>| match found[1].parse().ok().and_then(|line| named.get(&line)) {
            Some(Place { file: None, line }) => format!("(line {line}{}", &found[2]),
            Some(Place { file: Some(file), line }) => {
                format!("(line {line} of {file}{}", &found[2])
            }
            None => found[0].to_owned(),
        };
    BARE.replace_all(text, rewrite).into_owned()
}
