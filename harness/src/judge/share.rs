//! Cuts one case's share out of what a program did. A case of a group runs after the earlier cases,
//! in one program, but is judged only on what its own lines printed.

use conform_protocol::{Phase, Severity};

use super::{Judgement, judge};
use crate::model::case::{CASE_MARK, Case, ExpectedOutcome, PROMPT_MARK};
use crate::model::check::Channel;
use crate::model::mismatch::{Flaw, Mismatch};
use crate::model::observation::{Observation, Outcome, Rejecter};

/// The part of an observation that is one case's own.
#[derive(Clone, Debug)]
pub struct Share {
    pub observation: Observation,
    /// Why that part is not known for sure. A case with a flaw does not pass.
    pub flaw: Option<Flaw>,
}

/// The text after each line of `mark`, up to the next. A mark may end an unfinished line.
pub fn between_marks<'t>(text: &'t str, mark: &str) -> (&'t str, Vec<&'t str>) {
    let (mut parts, mut start) = (Vec::new(), 0);
    for (at, _) in text.match_indices(mark) {
        let rest = &text[at + mark.len()..];
        let after = rest.strip_prefix('\n').or_else(|| rest.strip_prefix("\r\n"));
        if let Some(after) = after.or(rest.is_empty().then_some(rest)) {
            parts.push(&text[start..at]);
            start = text.len() - after.len();
        }
    }
    parts.push(&text[start..]);
    (parts.remove(0), parts)
}

/// The id of the case at `position` among those that run before `case`.
pub fn earlier_id(case: &Case, position: usize) -> Option<&str> {
    let pieces = case.extras.prelude.as_ref()?.pieces();
    let first = pieces.len().checked_sub(case.extras.group?.earlier)?;
    pieces.get(first + position).map(|piece| piece.name.as_str())
}

/// Whether the program came to an end of its own, so that all its output is there.
pub fn has_ended(outcome: &Outcome) -> bool {
    matches!(outcome, Outcome::Accepted { .. } | Outcome::Rejected { .. } | Outcome::Exited { .. })
}

impl Share {
    pub fn whole(observation: Observation) -> Self {
        Self { observation, flaw: None }
    }

    /// Keeps what follows the mark of `case`, which is not assembled.
    pub fn keep_after_mark(&mut self, case: &Case, earlier: usize) {
        let Self { observation, flaw } = self;
        let (_, parts) = between_marks(&observation.stdout.text, CASE_MARK);
        if has_ended(&observation.outcome) {
            *flaw = match parts.len() {
                0 if is_refused_unrun(case, observation) => return,
                count if count <= earlier => {
                    let last = count.checked_sub(1).and_then(|last| earlier_id(case, last));
                    Some(Flaw::NotReached(last.map(str::to_owned)))
                }
                count => (count > earlier + 1).then_some(Flaw::SurplusMarks),
            };
        }
        if !parts.is_empty() {
            observation.stdout = observation.stdout.part(parts.get(earlier).unwrap_or(&""));
        }
    }

    /// Takes off the output of the case's context, which was run `alone`.
    pub fn take_off_output(&mut self, case: &Case, alone: &Observation) {
        let Self { observation, flaw } = self;
        let may_not_have_run = observation.stdout.text.is_empty()
            && matches!(observation.outcome, Outcome::Rejected { .. });
        if alone.outcome != (Outcome::Accepted { exit: 0 }) {
            *flaw = Some(Flaw::ContextFails);
        } else if let Some(own) = observation.stdout.text.strip_prefix(&alone.stdout.text) {
            observation.stdout = observation.stdout.part(own);
        } else if !may_not_have_run && case.expectation.reads(Channel::Output) {
            *flaw = Some(Flaw::ContextIsNoPrefix);
        }
    }

    /// Takes the context's text off standard error too, if that starts with it. It need not, since
    /// a rejected program writes only its complaint.
    pub fn take_off_stderr(&mut self, alone: &Observation) {
        let stderr = &mut self.observation.stderr;
        if let Some(own) = stderr.text.strip_prefix(&alone.stderr.text) {
            *stderr = stderr.part(own);
        }
    }

    /// Drops the warnings and notes about the first `lines` lines, which other cases answer for.
    pub fn drop_remarks_up_to(&mut self, whole: &Case, lines: u32) {
        let Observation { diagnostics, inherited, .. } = &mut self.observation;
        let (mut index, earlier) = (0, *inherited);
        diagnostics.retain(|found| {
            let is_expected = || {
                whole.expectation.annotations().iter().any(|it| it.place == whole.place_of(found))
            };
            let is_kept = found.severity == Severity::Error
                || found.file.is_some()
                || found.line.is_none_or(|line| line > lines)
                || is_expected();
            *inherited -= usize::from(!is_kept && index < earlier);
            index += 1;
            is_kept
        });
    }

    /// Puts each prompt of a transcript in the place of its mark.
    pub fn restore_prompts(&mut self, case: &Case) {
        let prompts = &case.extras.prompts;
        if prompts.is_empty() || case.phase != Phase::Eval {
            return;
        }
        let Self { observation, flaw } = self;
        let (_, parts) = between_marks(&observation.stdout.text, PROMPT_MARK);
        let (expected, reached) = (prompts.len(), parts.len());
        if reached != expected && !(reached == 0 && is_refused_unrun(case, observation)) {
            flaw.get_or_insert(Flaw::Prompts { expected, reached });
        }
        let end_line = |text: &mut String| {
            text.extend((!text.is_empty() && !text.ends_with('\n')).then_some('\n'));
        };
        observation.stdout.edit(|marked| {
            let (before, parts) = between_marks(marked, PROMPT_MARK);
            let mut text = before.to_owned();
            for (index, output) in parts.into_iter().enumerate() {
                end_line(&mut text);
                text.push_str(prompts.get(index).map_or(PROMPT_MARK, String::as_str));
                end_line(&mut text);
                text.push_str(output);
            }
            *marked = text;
        });
    }

    /// The judgement, turned into a failure if there is a flaw.
    pub fn qualify(&self, judgement: Judgement) -> Judgement {
        let Some(flaw) = &self.flaw else { return judgement };
        let mut mismatches = match (flaw, judgement) {
            (Flaw::Prompts { .. }, Judgement::Fail(others)) => others,
            (Flaw::Prompts { .. }, Judgement::Pass) => Vec::new(),
            (Flaw::Prompts { .. }, graver) => return graver,
            // What was judged may be another case's doing.
            _ => Vec::new(),
        };
        mismatches.push(Mismatch::NotItsOwn(flaw.clone()));
        Judgement::Fail(mismatches)
    }
}

/// Whether a rejection explains why the program printed no mark. That is so when the case expects
/// to be rejected before it runs, or when it fails anyway for being rejected.
fn is_refused_unrun(case: &Case, observation: &Observation) -> bool {
    let may_be_static = matches!(
        case.expectation.outcome,
        ExpectedOutcome::RejectStatically
            | ExpectedOutcome::RejectInAnyPhase
            | ExpectedOutcome::Either
    );
    match observation.outcome {
        Outcome::Accepted { .. } => false,
        Outcome::Rejected { by, .. } if may_be_static => by != Rejecter::Phase(Phase::Eval),
        _ => match judge(case, observation) {
            Judgement::Pass => false,
            Judgement::Fail(all) => matches!(all.first(), Some(Mismatch::Outcome { .. })),
            _ => true,
        },
    }
}
