//! Takes one case to its judgement on one implementation.

use std::collections::BTreeMap;

use conform_protocol::Phase;

use super::client::{Client, time_for};
use super::{comparison, control, evidence};
use crate::implementation::{Abort, Comparator};
use crate::judge::share::{Share, has_ended};
use crate::judge::{Judgement, context, judge};
use crate::model::case::Case;
use crate::model::check::Channel;
use crate::model::observation::{Observation, Outcome};
use crate::report::CaseResult;

/// One case on one implementation, with nothing cut.
#[derive(Clone)]
pub struct Trial {
    pub implementation: String,
    /// Its output is the case's own, with its prompts. Its lines are those of the assembled case.
    pub observation: Observation,
    pub judgement: Judgement,
}

/// Runs one case on one implementation, and judges it.
pub struct CaseRunner<'a> {
    pub client: Client<'a>,
    pub comparators: &'a BTreeMap<String, Comparator>,
}

impl Trial {
    /// The trial as a report keeps it, for a case of the document at `path`.
    pub fn into_result(self, path: &str, case: &Case) -> CaseResult {
        evidence::result(self.implementation, path, case, self.judgement, self.observation)
    }
}

impl CaseRunner<'_> {
    /// Runs the case's own program.
    pub fn by_own_run(&mut self, case: &Case) -> Result<Trial, Abort> {
        let whole = case.assembled();
        let (source, time) = (whole.source.text(), time_for(self.client.document, case));
        let observation = self.client.ask(case, source, time)?;
        // The context is compared with all that the program did, not with the case's part of it.
        let uncut = case.extras.group.map(|_| observation.clone());
        let share = self.own_share(case, &whole, observation)?;
        let mut trial = self.conclude(&whole, share)?;
        if trial.judgement == Judgement::Pass {
            let observation = uncut.as_ref().unwrap_or(&trial.observation);
            let ask = |source: &str| self.client.ask_once(case, source);
            if let Some(mismatch) = control::blame_context(&whole, observation, ask)? {
                trial.judgement = Judgement::Fail(vec![mismatch]);
            }
        }
        Ok(trial)
    }

    fn own_share(&mut self, case: &Case, whole: &Case, all: Observation) -> Result<Share, Abort> {
        let mut share = Share::whole(all);
        let Some(group) = case.extras.group else { return Ok(share) };
        share.drop_remarks_up_to(whole, whole.source.line_count() - case.source.line_count());
        let outcome = &share.observation.outcome;
        let has_run = has_ended(outcome)
            && !matches!(outcome, Outcome::Rejected { by, .. } if by.is_static());
        if case.phase != Phase::Eval {
            return Ok(share);
        }
        if group.is_marked {
            share.keep_after_mark(case, group.earlier);
        }
        let reads_stderr =
            case.expectation.reads(Channel::Stderr) && !share.observation.stderr.text.is_empty();
        if group.earlier > 0
            && has_run
            && share.flaw.is_none()
            && (!group.is_marked || reads_stderr)
        {
            let alone = self.client.ask_once(case, &context::around(whole))?;
            share.take_off_stderr(&alone);
            if !group.is_marked {
                share.take_off_output(case, &alone);
            }
        }
        Ok(share)
    }

    /// Judges what a case did. One that shares its group's run expects nothing that has a line, so
    /// it need not be assembled, which would take quadratic time.
    pub fn conclude(&self, case: &Case, mut share: Share) -> Result<Trial, Abort> {
        share.restore_prompts(case);
        let time = case.timeout.unwrap_or(self.client.document.timeout);
        let judged = judge(case, &share.observation);
        let judgement = comparison::settle(
            self.comparators,
            case,
            &share.observation,
            share.qualify(judged),
            time,
        )?;
        let implementation = self.client.instance.name.clone();
        Ok(Trial { implementation, observation: share.observation, judgement })
    }
}
