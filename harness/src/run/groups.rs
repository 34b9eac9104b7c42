//! One run for all the cases of a marked group, whichever workers they go to.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use conform_protocol::Phase;

use super::client::{Client, has_same_query, time_for};
use crate::implementation::Abort;
use crate::judge::share::{Share, between_marks, earlier_id, has_ended};
use crate::limits::LONGEST_TIMEOUT;
use crate::model::case::{CASE_MARK, Case, ExpectedOutcome};
use crate::model::check::Channel;
use crate::model::mismatch::Flaw;
use crate::model::observation::{Captured, Observation, Outcome};
use crate::plan::{Plan, PlannedDocument};
use crate::system::lock;

/// The cases of a plan that share a run, by id.
pub struct Groups(HashMap<String, Member>);

struct Member {
    /// As it was planned. A job may ask about an altered case under the same id.
    case: Case,
    group: Arc<Group>,
    /// It is the first of the selected cases that share this run.
    is_first: bool,
}

struct Group {
    /// The case whose program holds all the others.
    last: Case,
    time: Duration,
    /// By implementation and round. The worker that makes one holds its lock meanwhile.
    runs: Vec<Vec<Mutex<Option<Box<SharedRun>>>>>,
}

/// What the group's program did, by the position of each case in it. The default value means that
/// nothing is known, so each case needs a run of its own.
#[derive(Default)]
struct SharedRun {
    /// The output of each case after which the next began.
    finished: Vec<Captured>,
    /// What the next one did. The program ended in it, so those after it never ran.
    ending: Option<Observation>,
    /// It did not all come from the cache.
    was_asked: bool,
}

impl Groups {
    pub fn of(plan: &Plan, repeats: u16) -> Self {
        let mut members = HashMap::new();
        for document in &plan.documents {
            let plain = || document.cases.iter().map(Box::as_ref).filter(|case| can_share(case));
            let mut free: HashMap<&str, &Case> = plain().map(|it| (it.id.as_str(), it)).collect();
            for last in plain().rev() {
                if free.remove(last.id.as_str()).is_none() {
                    continue;
                }
                let mut served: Vec<&Case> = (0..position(last))
                    .filter_map(|at| {
                        free.get(earlier_id(last, at)?).copied().filter(|it| position(it) == at)
                    })
                    .filter(|case| has_same_query(case, last) && ends_at_next_mark(case, last))
                    .collect();
                let extra = |case: &&Case| Some(case.timeout?.saturating_sub(document.timeout));
                let time = served
                    .iter()
                    .filter_map(extra)
                    .fold(time_for(document, last), Duration::saturating_add);
                let rounds = |_| (0..=repeats).map(|_| Mutex::default()).collect();
                let runs = plan.implementations.iter().map(rounds).collect();
                let group =
                    Arc::new(Group { last: last.clone(), time: time.min(LONGEST_TIMEOUT), runs });
                served.push(last);
                for (index, case) in served.into_iter().enumerate() {
                    free.remove(case.id.as_str());
                    let member = Member {
                        case: case.clone(),
                        group: Arc::clone(&group),
                        is_first: index == 0,
                    };
                    members.insert(case.id.clone(), member);
                }
            }
        }
        members.retain(|_, member| !(member.is_first && member.case.id == member.group.last.id));
        Self(members)
    }

    /// Whether it would wait for a run that an earlier case starts.
    pub fn would_wait(&self, case: &Case) -> bool {
        case.extras.group.is_some() && self.0.get(&case.id).is_some_and(|member| !member.is_first)
    }

    /// The case's part of its group's run, on the implementation at `index` in a round from 0.
    /// `None` when it needs a run of its own.
    pub fn share(
        &self,
        client: &mut Client<'_>,
        index: usize,
        round: u16,
        case: &Case,
    ) -> Result<Option<Share>, Abort> {
        let member = can_share(case).then(|| self.0.get(&case.id)).flatten().filter(|member| {
            has_same_query(case, &member.case)
                && (&case.source, &case.extras.prelude)
                    == (&member.case.source, &member.case.extras.prelude)
        });
        let Some(Member { group, .. }) = member else { return Ok(None) };
        let mut slot = lock(&group.runs[index][usize::from(round)]);
        let run = match &mut *slot {
            Some(run) => run,
            empty => empty.insert(Box::new(group.run(client)?)),
        };
        client.session.has_asked |= run.was_asked;
        let accepted = Observation::bare(Outcome::Accepted { exit: 0 });
        if let Some(output) = run.finished.get(position(case)) {
            return Ok(Some(Share::whole(Observation { stdout: output.clone(), ..accepted })));
        }
        Ok(run.ending.as_ref().map(|ending| {
            if position(case) == run.finished.len() {
                return Share::whole(ending.clone());
            }
            let id = earlier_id(&group.last, run.finished.len()).map(str::to_owned);
            let observation = Observation::bare(ending.outcome.clone());
            Share { observation, flaw: Some(Flaw::NotReached(id)) }
        }))
    }
}

impl Group {
    fn run(&self, client: &mut Client<'_>) -> Result<SharedRun, Abort> {
        let (last, all) = (&self.last, position(&self.last) + 1);
        let marks = |it: &Observation| between_marks(&it.stdout.text, CASE_MARK).1.len();
        let mut observation = client.ask(last, last.assembled().source.text(), self.time)?;
        let begun = marks(&observation);
        // A crash may be known only by a report on standard error, which no mark divides.
        let is_unplaced = begun == all && matches!(observation.outcome, Outcome::Crashed(_));
        if begun == 0 || begun > all || is_unplaced {
            return Ok(SharedRun::default());
        }
        // A missing mark need not mean that the program ended there: a buffer may never have been
        // flushed. So the program is run again up to the suspected case, and must end in the same
        // way.
        let mut is_placed = true;
        if begun < all {
            let time = self.time_of_first(begun, client.document);
            let again = client.ask(last, &self.program_of_first(begun), time)?;
            if has_ended(&again.outcome) && marks(&again) != begun {
                return Ok(SharedRun::default());
            }
            is_placed = marks(&again) == begun
                && std::mem::discriminant(&again.outcome)
                    == std::mem::discriminant(&observation.outcome);
            if is_placed {
                observation = again;
            }
        }
        let (_, parts) = between_marks(&observation.stdout.text, CASE_MARK);
        let mut finished = Vec::from_iter(parts.into_iter().map(|it| observation.stdout.part(it)));
        let stdout = finished.pop().filter(|_| is_placed);
        Ok(SharedRun {
            finished,
            ending: stdout.map(|stdout| Observation { stdout, ..observation }),
            was_asked: client.session.has_asked,
        })
    }

    /// The program of the first `count` cases, closed as the last one's is.
    fn program_of_first(&self, count: usize) -> String {
        let last = &self.last;
        let pieces = last.extras.prelude.as_ref().map_or(&[][..], |prelude| prelude.pieces());
        let kept = pieces.len().saturating_sub(position(last) - count);
        let closing = last.context.as_ref().and_then(|it| last.source.text().get(it.own.end..));
        pieces[..kept].iter().map(|piece| piece.source.text()).chain(closing).collect()
    }

    fn time_of_first(&self, count: usize, document: &PlannedDocument) -> Duration {
        let later = (position(&self.last) + 1 - count).try_into().unwrap_or(u32::MAX);
        self.time.saturating_sub(document.timeout.saturating_mul(later)).max(document.timeout)
    }
}

fn position(case: &Case) -> usize {
    case.extras.group.map_or(0, |group| group.earlier)
}

/// Whether it is marked, and expects nothing but that it runs and what it prints.
fn can_share(case: &Case) -> bool {
    let expectation = &case.expectation;
    case.extras.group.is_some_and(|group| group.is_marked)
        && case.phase == Phase::Eval
        && case.skip.is_none()
        && expectation.transcript().is_none()
        && case.extras.raw_source.is_none()
        && matches!(expectation.outcome, ExpectedOutcome::Accept | ExpectedOutcome::AcceptAnyExit)
        && expectation.exit.is_none()
        && !expectation.reads(Channel::Stderr)
        && !expectation.reads(Channel::Diagnostics)
}

/// Whether no `setup` text stands between the case and the next mark in the program of `last`.
/// Its output would be taken for the case's.
fn ends_at_next_mark(case: &Case, last: &Case) -> bool {
    let pieces = last.extras.prelude.as_ref().map_or(&[][..], |prelude| prelude.pieces());
    let next = pieces.get(pieces.len() + position(case) + 1 - position(last));
    let lines = next.map_or(&last.source, |piece| &piece.source).placed_lines();
    lines.take_while(|(_, text)| !text.contains(CASE_MARK)).all(|(place, _)| place.is_none())
}
