//! Runs transcripts. The implementation is given a driver with the prompts under it, and one run
//! serves all the blocks that share an interpreter, whichever workers they go to.

mod program;
mod reports;

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use self::program::Program;
use self::reports::{Reports, ShellComplaints};
use super::client::{Client, has_same_query};
use crate::implementation::{Abort, Pacing};
use crate::judge::share::Share;
use crate::model::case::Case;
use crate::model::check::Transcript;
use crate::model::mismatch::Flaw;
use crate::model::observation::{Observation, Outcome};
use crate::model::reason::Skip;
use crate::model::transcript::{Driver, Input, InputKind, Reply, ReplyEnding, Script};
use crate::plan::Plan;
use crate::system::lock;

/// The scripts of a plan that have several selected blocks, by the id of each script's first block.
pub struct SharedScripts(HashMap<String, SharedScript>);

struct SharedScript {
    script: Arc<Script>,
    /// The position of its first selected block.
    first: usize,
    /// Its last selected case, after which nothing is run, and that case's position.
    last: (Case, usize),
    /// By implementation and round. The worker that makes a run holds its lock meanwhile.
    runs: Vec<Vec<Mutex<Option<ScriptRun>>>>,
}

/// One run of the first blocks of a script.
struct ScriptRun {
    /// How the whole program ended. Its streams are kept only if no block began.
    whole: Observation,
    reports: Reports,
    /// It did not come from the cache.
    was_asked: bool,
}

impl SharedScripts {
    pub fn of(plan: &Plan, repeats: u16) -> Self {
        let mut by_script: HashMap<*const Script, Vec<_>> = HashMap::new();
        for (_, case) in plan.cases() {
            if let Some((script, position)) = script_of(case) {
                by_script.entry(Arc::as_ptr(script)).or_default().push((case, script, position));
            }
        }
        let mut shared = HashMap::new();
        for selected in by_script.into_values() {
            let [(_, script, first), .., (case, _, last)] = selected[..] else { continue };
            let rounds = |_| (0..=repeats).map(|_| Mutex::default()).collect();
            let runs = plan.implementations.iter().map(rounds).collect();
            let (id, script) = (script.blocks[0].id.clone(), Arc::clone(script));
            shared.insert(id, SharedScript { script, first, last: (case.clone(), last), runs });
        }
        Self(shared)
    }

    /// Whether the case would wait for a run that an earlier block starts.
    pub fn would_wait(&self, case: &Case) -> bool {
        self.find(case).is_some_and(|(shared, position)| position > shared.first)
    }

    /// What a transcript did on the implementation at `index`, in a round that counts from 0.
    /// `None` for a case that is no transcript.
    pub fn run(
        &self,
        client: &mut Client<'_>,
        (index, round): (usize, u16),
        case: &Case,
    ) -> Result<Option<Share>, Abort> {
        let (Some(transcript), Some((script, position))) =
            (case.expectation.transcript(), script_of(case))
        else {
            return Ok(None);
        };
        let Some((shared, _)) = self.find(case) else {
            let run = ScriptRun::new(client, case, script, position)?;
            return Ok(Some(run.share(transcript, script, position)));
        };
        let mut slot = lock(&shared.runs[index][usize::from(round)]);
        let run = match &mut *slot {
            Some(run) => run,
            empty => empty.insert(ScriptRun::new(client, case, script, shared.last.1)?),
        };
        client.session.has_asked |= run.was_asked;
        Ok(Some(run.share(transcript, script, position)))
    }

    /// The shared script that serves the case. A job may ask about an altered case, which has none.
    fn find(&self, case: &Case) -> Option<(&SharedScript, usize)> {
        let (script, position) = script_of(case)?;
        let shared = self.0.get(&script.blocks[0].id)?;
        let (last, extent) = &shared.last;
        let serves = Arc::ptr_eq(&shared.script, script) && position <= *extent;
        (serves && has_same_query(case, last)).then_some((shared, position))
    }
}

fn script_of(case: &Case) -> Option<(&Arc<Script>, usize)> {
    let (script, position) = case.expectation.transcript()?.script.as_ref()?;
    Some((script, *position))
}

impl ScriptRun {
    /// Runs the blocks up to the one at `last`, with all else as `case` has it.
    fn new(
        client: &mut Client<'_>,
        case: &Case,
        script: &Script,
        last: usize,
    ) -> Result<Self, Abort> {
        let blocks = &script.blocks[..=last];
        let program = Program::new(script.driver, blocks, !case.stdin.is_empty());
        let document = client.document;
        let timeouts =
            Vec::from_iter(blocks.iter().map(|it| it.timeout.unwrap_or(document.timeout)));
        let pacing = Pacing { mark: program.block_mark(), timeouts: timeouts.clone() };
        let mut whole = client.ask_driver(case, &program.text, pacing)?;
        let reports = reports::read(&program, &whole, &document.record.path);
        if let Outcome::TimedOut(time) = &mut whole.outcome {
            *time = timeouts[reports.blocks.len().saturating_sub(1).min(last)];
        }
        // Any line that the implementation names is one of the driver's.
        let mut rest = Observation::bare(whole.outcome);
        if reports.blocks.is_empty() {
            (rest.stdout, rest.stderr) = (whole.stdout, whole.stderr);
            let complaints =
                ShellComplaints::of(&program, "").filter(|_| script.driver == Driver::Shell);
            complaints.iter().for_each(|it| rest.stderr.edit(|text| _ = it.reword(text)));
        }
        Ok(Self { whole: rest, reports, was_asked: client.session.has_asked })
    }

    /// The part of the run that is the block at `position`.
    fn share(&self, transcript: &Transcript, script: &Script, position: usize) -> Share {
        let begun = self.reports.blocks.len();
        let Some(report) = self.reports.blocks.get(position) else {
            let stopper = begun.checked_sub(1).map(|last| script.blocks[last].id.clone());
            let flaw = stopper.is_some().then_some(Flaw::NotReached(stopper));
            return Share { observation: self.whole.clone(), flaw };
        };
        let inputs = &script.blocks[position].inputs;
        let mut replies = vec![Reply::default(); transcript.prompts.len()];
        // No block shows anything after a set-up that failed, although only the first one runs that.
        let first = script.blocks[0].inputs.iter().zip(&self.reports.blocks[0].replies);
        let mut flaw = first
            .filter(|(input, _)| matches!(input.kind, InputKind::Start | InputKind::SetUp))
            .find_map(|(input, reply)| flaw_of(input, reply));
        for (at, input) in inputs.iter().enumerate() {
            let unreached = Reply { ending: ReplyEnding::NotReached, ..Reply::default() };
            let reply = report.replies.get(at).cloned().unwrap_or(unreached);
            match input.prompt {
                Some((index, _)) => replies[index] = reply,
                None => flaw = flaw.or(flaw_of(input, &reply)),
            }
        }
        let is_skipped = flaw.is_none()
            && inputs.iter().any(|input| input.prompt.is_some() && input.skip_if.is_some())
            && replies.iter().all(|reply| reply.ending == ReplyEnding::Skipped);
        let outcome = match position + 1 == begun {
            _ if is_skipped && (position + 1 < begun || self.reports.is_complete) => {
                Outcome::Unsupported(Skip::ByCondition)
            }
            true => self.whole.outcome.clone(),
            false => Outcome::Accepted { exit: 0 },
        };
        let (stdout, stderr) = (as_a_page(transcript, &replies).into(), report.stderr.clone());
        Share {
            observation: Observation { stdout, stderr, replies, ..Observation::bare(outcome) },
            flaw,
        }
    }
}

/// The flaw of a block in which code that is no prompt has failed.
fn flaw_of(input: &Input, reply: &Reply) -> Option<Flaw> {
    let must_be_silent = matches!(input.kind, InputKind::SetUp | InputKind::CleanUp);
    let said = match &reply.ending {
        ReplyEnding::Raised { message, .. } => message.trim_end().to_owned(),
        ReplyEnding::Exited { complained: true, .. } => reply.output.text.trim_end().to_owned(),
        ReplyEnding::Returned if must_be_silent && !reply.output.text.is_empty() => {
            format!("it must print nothing, but prints `{}`", reply.output.text.trim_end())
        }
        ReplyEnding::Cut if must_be_silent => "it ends the program".to_owned(),
        _ => return None,
    };
    Some(match input.kind {
        InputKind::CleanUp => Flaw::CleanUpFails(said),
        _ => Flaw::SetUpFails(said),
    })
}

/// The transcript as it really went: each prompt that was reached, with what it printed.
fn as_a_page(transcript: &Transcript, replies: &[Reply]) -> Vec<u8> {
    let mut page = Vec::new();
    for (prompt, reply) in transcript.prompts.iter().zip(replies) {
        let traceback = match &reply.ending {
            ReplyEnding::NotReached => break,
            ReplyEnding::Raised { traceback, .. } => traceback.as_str(),
            _ => "",
        };
        page.extend([prompt.shown.as_bytes(), reply.output.bytes(), traceback.as_bytes()].concat());
    }
    page
}
