//! `--repeat`: tells whether two answers to one case differ, and shows how.

use std::mem::discriminant;

use super::Trial;
use super::evidence::clip;
use crate::implementation::without_scratch_names;
use crate::judge::{Judgement, Verdict};
use crate::model::observation::{Captured, Observation, Outcome, Rejecter, headline};
use crate::report::{Answer, CaseResult, Evidence, FailureKind};

/// How much of what two texts have alike is shown before their first difference.
const LEAD_LINES: usize = 3;
const LEAD_BYTES: usize = 200;
const PARTS: [&str; 4] = ["ending", "diagnostics", "output", "stderr"];

/// The result of a case whose trial in the round `round`, from 1, is unlike its first.
/// `None` if they are alike.
pub fn flaky(first: &Trial, later: &Trial, round: u16) -> Option<CaseResult> {
    let is_judged_alike = discriminant(&first.judgement) == discriminant(&later.judgement);
    if is_judged_alike && is_alike(&first.observation, &later.observation) {
        return None;
    }
    let [one, other] = [first, later].map(parts);
    let differing = (0..PARTS.len()).filter(|part| one[*part] != other[*part]);
    let differing = Vec::from_iter(differing.map(|part| PARTS[part])).join(", ");
    let answer = |round, own: &[String; 4], unlike: &[String; 4]| {
        let [diagnostics, stdout, stderr] = [1, 2, 3].map(|at| excerpt(&own[at], &unlike[at]));
        Answer { round, ending: clip(&own[0]), diagnostics, stdout, stderr }
    };
    let answers = vec![answer(1, &one, &other), answer(round, &other, &one)];
    Some(CaseResult {
        verdict: Verdict::Fail,
        how: vec![FailureKind::Flaky],
        reason: Some(format!("it is flaky: answers 1 and {round} differ in their {differing}")),
        reached: true,
        flaky: true,
        evidence: Some(Box::new(Evidence { answers, ..Evidence::default() })),
        ..CaseResult::not_reached(&first.implementation)
    })
}

fn is_alike(one: &Observation, other: &Observation) -> bool {
    let said = |it: &Observation| {
        let diagnostics = without_scratch_names(format!("{:?}", it.diagnostics));
        (diagnostics, [&it.stdout, &it.stderr].map(without_scratch))
    };
    match one.outcome {
        // How far such a run got, and what a dying process prints, is chance.
        Outcome::Crashed(_) | Outcome::TimedOut(_) | Outcome::Flooded => {
            discriminant(&one.outcome) == discriminant(&other.outcome)
        }
        _ => one == other || (one.outcome == other.outcome && said(one) == said(other)),
    }
}

fn without_scratch(stream: &Captured) -> Captured {
    let mut stream = stream.clone();
    stream.edit(|text| *text = without_scratch_names(std::mem::take(text)));
    stream
}

/// The texts of [`PARTS`].
fn parts(Trial { observation, judgement, .. }: &Trial) -> [String; 4] {
    let verdict = match judgement {
        Judgement::Pass => Verdict::Pass,
        Judgement::Fail(_) => Verdict::Fail,
        Judgement::Crash(_) => Verdict::Crash,
        Judgement::Timeout(_) => Verdict::Timeout,
        Judgement::Skip(_) => Verdict::Skip,
    };
    let diagnostics = observation.diagnostics.iter().map(|found| {
        let numbers = [found.line, found.column].into_iter().flatten().map(|it| it.to_string());
        let place = String::from_iter(found.file.iter().cloned().chain(numbers).map(|it| it + ":"));
        format!("{place} {}\n", headline(found)).trim_start().to_owned()
    });
    let [stdout, stderr] = [&observation.stdout, &observation.stderr].map(|stream| {
        let stream = without_scratch(stream);
        let chunks = stream.bytes().utf8_chunks();
        chunks.map(|it| format!("{}{}", it.valid(), it.invalid().escape_ascii())).collect()
    });
    let ending = format!("{} ({})", describe(&observation.outcome), verdict.as_str());
    [ending, without_scratch_names(diagnostics.collect()), stdout, stderr]
}

fn describe(outcome: &Outcome) -> String {
    match outcome {
        Outcome::Accepted { exit: 0 } => "accepted".to_owned(),
        Outcome::Accepted { exit: status } | Outcome::Exited { status } => {
            format!("exited with status {status}")
        }
        Outcome::Rejected { by, exit } => {
            let by = match by {
                Rejecter::Phase(phase) => format!(" by {phase}"),
                Rejecter::Among { first, last } => format!(" by a phase from {first} to {last}"),
                Rejecter::Unstated => String::new(),
            };
            let status = exit.map(|it| format!(", with status {it}")).unwrap_or_default();
            format!("rejected{by}{status}")
        }
        Outcome::Unsupported(skip) => skip.to_string(),
        Outcome::Crashed(crash) => crash.to_string(),
        Outcome::TimedOut(_) => "timed out".to_owned(),
        Outcome::Flooded => "wrote too much".to_owned(),
    }
}

/// The text from shortly before it departs from `other`, since a report shows only its start.
fn excerpt(text: &str, other: &str) -> String {
    if text == other {
        return clip(text);
    }
    let alike = text.bytes().zip(other.bytes()).take_while(|(a, b)| a == b).count();
    let lead = &text[..text.floor_char_boundary(alike)];
    let line = lead.rmatch_indices('\n').nth(LEAD_LINES).map_or(0, |(at, _)| at + 1);
    let start = line.max(text.floor_char_boundary(alike.saturating_sub(LEAD_BYTES)));
    let head = if start > 0 { format!("[{start} bytes alike]\n") } else { String::new() };
    let lacks_end = !text.is_empty() && !text.ends_with('\n') && other.ends_with('\n');
    format!("{head}{}{}", clip(&text[start..]), if lacks_end { "[no line end]" } else { "" })
}
