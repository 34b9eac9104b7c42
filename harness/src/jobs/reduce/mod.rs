//! `conform reduce`: shrinks a failing case while the same thing goes wrong with it. It knows no
//! language.
//!
//! The `symptom` says what must keep going wrong. The `search` deletes pieces of the case, and
//! keeps each smaller candidate that still shows the symptom.

mod behaviour;
mod confinement;
pub mod cuts;
mod file;
mod grammars;
mod parts;
pub mod paste;
mod search;
mod symptom;

use std::sync::Arc;
use std::time::Duration;

pub use self::behaviour::leading_message;
use self::confinement::{Choice, Failure};
use self::file::CaseFile;
use self::search::{Search, Stop};
use self::symptom::{Irreducible, Symptom};
use crate::implementation::Abort;
use crate::limits::DEFAULT_TIMEOUT;
use crate::model::case::{Case, Streams};
use crate::plan::config::Config;
use crate::plan::{Assignment, Options, Plan, PlannedDocument};
use crate::problem::{Problem, nearest};
use crate::read::dialect::Reader;
use crate::run::{Runner, Worker};
use crate::system::os::Confinement;

/// A case that is ready to be reduced: it has failed twice in the same way.
pub struct Reducer<'a> {
    runner: Arc<Runner>,
    /// The case's document, assigned only to the implementations that the symptom involves, in the
    /// symptom's order.
    document: PlannedDocument,
    symptom: Symptom,
    case: Case,
    /// The case with an expectation that shows the symptom, as it would be printed.
    claim: Case,
    /// `None` unless the case is a whole file.
    file: Option<CaseFile<'a>>,
    /// Says so if the candidates are less confined than was wanted.
    warning: Option<Problem>,
}

/// The smallest case that was found.
pub struct Reduction {
    /// The result as a native Markdown case, or as a file if the case is a whole file.
    pub text: String,
    pub summary: String,
    pub problems: Vec<Problem>,
}

impl<'a> Reducer<'a> {
    /// Runs the case `id`, and finds the symptom that smaller candidates must keep. Those get
    /// the confinement `wanted`, as far as the system and the implementations allow it.
    pub fn start(
        mut plan: Plan,
        id: &str,
        settings: (&Options, &'a Config),
        wanted: &Confinement,
    ) -> Result<Self, Problem> {
        let found = plan.cases().find(|(_, case)| case.id == id);
        let Some((document, case)) = found else { return Err(unknown_case(&plan, id)) };
        let (case, runners) = (case.clone(), Vec::from_iter(document.implementations_of(case)));
        plan.is_needed = (0..plan.is_needed.len()).map(|index| runners.contains(&index)).collect();
        let runner = Arc::new(Runner::start(&plan)?);
        let document = plan.documents.drain(..).find(|it| it.cases.iter().any(|it| **it == case));
        let document = document.ok_or_else(|| Problem::error(format!("no case is `{id}`")))?;
        let path = document.record.path.clone();
        let examined = Self::examine(runner, document, &case, settings);
        examined.and_then(|it| it.confined(plan, &settings.0.confinement, wanted)).map_err(|halt| {
            match halt {
                Abort::Unusable(problem) => problem,
                Abort::Interrupted => {
                    Problem::error("interrupted before the case had failed").in_file(&path)
                }
            }
        })
    }

    fn examine(
        runner: Arc<Runner>,
        mut document: PlannedDocument,
        original: &Case,
        settings: (&Options, &'a Config),
    ) -> Result<Self, Abort> {
        let path = document.record.path.clone();
        let refuse = |why: Irreducible| {
            let problem = Problem::error(format!("`{}` {why}", original.id));
            Abort::Unusable(problem.in_file(&path).at(original.line))
        };
        let is_file = document.reader == Reader::Files;
        let extras = &original.extras;
        if extras.raw_source.is_some() || (extras.raw_stdin.is_some() && !is_file) {
            return Err(refuse(Irreducible::NotText));
        }
        let mut worker = Worker::new(Arc::clone(&runner));
        let mut trials = worker.try_case(&document, original)?;
        let original = &*grammars::question(&runner, &mut document, original, &trials);
        if trials.iter().any(|trial| runner.is_grammar(&trial.implementation)) {
            trials = worker.try_case(&document, original)?;
        }
        let (symptom, involved) = Symptom::find(original, &trials).map_err(refuse)?;
        let witness = involved.get(1).and_then(|&index| trials.get(index));
        let file = is_file.then(|| CaseFile::read(settings, &document, original, witness));
        let file = file.transpose().map_err(Abort::Unusable)?;
        let runners: Vec<usize> = document.implementations_of(original).collect();
        let assign = |&implementation: &usize| Assignment {
            implementation,
            languages: vec![original.language.clone()],
            is_inferred: false,
        };
        document.assignments =
            involved.iter().filter_map(|&trial| runners.get(trial)).map(assign).collect();

        let mut plain = symptom::question(original);
        if symptom.is_timeout() || document.timeout != DEFAULT_TIMEOUT {
            plain.timeout.get_or_insert(document.timeout);
        }
        // A draft offers its feature to its own cases, but a case that is pasted elsewhere gets no
        // such offer. So the result names the feature, if the symptom survives that.
        let offered = document.offered_feature.take().filter(|it| !plain.features.contains(it));
        let featured = offered.map(|feature| {
            let mut case = plain.clone();
            case.features.push(feature);
            case
        });
        for case in featured.into_iter().chain([plain]) {
            if let Some(claim) = symptom.claim(&case, &worker.try_case(&document, &case)?) {
                return Ok(Self { runner, document, symptom, case, claim, file, warning: None });
            }
        }
        Err(refuse(Irreducible::Flaky))
    }

    fn confined(
        self,
        mut plan: Plan,
        asked: &Confinement,
        wanted: &Confinement,
    ) -> Result<Self, Abort> {
        let involved = Vec::from_iter(self.document.implementations_of(&self.case));
        plan.is_needed = (0..plan.is_needed.len()).map(|index| involved.contains(&index)).collect();
        plan.documents = vec![self.document];
        let failure = Failure { runner: &self.runner, symptom: &self.symptom, case: &self.case };
        let Choice { runner, warning } = failure.confine(&mut plan, asked, wanted)?;
        Ok(Self { runner, warning, document: plan.documents.remove(0), ..self })
    }

    /// Words the symptom as a clause, such as `mycc times out`.
    pub fn describe_symptom(&self) -> String {
        self.symptom.to_string()
    }

    /// Warns if the candidates are not confined, or nothing shows that the reduced program is valid.
    pub fn caveats(&self) -> Vec<Problem> {
        let unvouched = self.symptom.is_unvouched().then(|| {
            Problem::warning(
                "no other implementation accepts this case, so the result is not vouched for and \
                 may be an invalid program; add an `--impl` that accepts it",
            )
        });
        self.warning.iter().cloned().chain(unvouched).collect()
    }

    /// Tries candidates on the threads of the current rayon pool.
    pub fn run(self, budget: Duration) -> Reduction {
        let mut search = Search::new(&self, budget);
        let stop = search.shrink().err();
        let mut problems = Vec::from_iter(stop.map(|stop| match stop {
            Stop::OutOfTime => Problem::warning(format!(
                "the budget of {} ran out, so this is the smallest so far; raise `--budget`, \
                 or lower `--timeout`",
                humantime::format_duration(budget)
            )),
            Stop::Halted(Abort::Interrupted) => {
                Problem::warning("interrupted, so this is the smallest so far")
            }
            Stop::Halted(Abort::Unusable(problem)) => problem,
        }));
        let (claim, tried) = search.finish();
        let (start, text) = match &self.file {
            Some(file) => {
                problems.extend(file.caveats());
                (file.as_candidate(), claim.source.text().to_owned())
            }
            None => (self.case.clone(), self.markdown(&claim, &mut problems)),
        };
        let lines = |case: &Case| parts::texts(case).flat_map(str::lines).count();
        let summary = format!(
            "Lines: {} to {}. Bytes: {} to {}. Candidates tried: {tried}.",
            lines(&start),
            lines(&claim),
            parts::size(&start),
            parts::size(&claim)
        );
        Reduction { text, summary, problems }
    }

    fn markdown(&self, claim: &Case, problems: &mut Vec<Problem>) -> String {
        let mut markdown = paste::faithful(claim).unwrap_or_else(|| {
            problems.push(Problem::warning(
                "Markdown cannot hold this case exactly, so it may act differently when pasted; \
                 check its `~` comments and line ends",
            ));
            paste::plain(claim)
        });
        if !claim.variables.is_empty() {
            problems.push(Problem::warning(
                "a native case cannot carry its dialect's variables; write their values into the \
                 implementation's command",
            ));
        }
        if claim.extras.filename.is_some() || claim.extras.neighbours.is_some() {
            problems.push(Problem::warning(
                "a native case cannot carry its dialect's `filename` or `data`, so it may act \
                 differently when pasted; give it the files that it needs with `file=`",
            ));
        }
        if claim.extras.streams == Streams::Merged {
            problems.push(Problem::warning(
                "a native case cannot merge its streams, so it may print otherwise when pasted; \
                 check its `output` block",
            ));
        }
        if self.symptom.is_unvouched() {
            markdown.insert_str(0, "<!-- Not vouched for: this program may be invalid. -->\n\n");
        }
        markdown
    }
}

fn unknown_case(plan: &Plan, id: &str) -> Problem {
    if plan.case_count() == 0 {
        return plan.explain_emptiness();
    }
    let ids = || plan.cases().map(|(_, case)| case.id.as_str());
    let likely = nearest(id, ids(), 2)
        .or_else(|| ids().find(|known| known.contains(id)))
        .or_else(|| nearest(id, ids(), id.len() / 2));
    Problem::error(match likely {
        Some(known) => format!("no case has the id `{id}`; did you mean `{known}`?"),
        None => format!("no case has the id `{id}`; `conform list` shows the ids"),
    })
}
