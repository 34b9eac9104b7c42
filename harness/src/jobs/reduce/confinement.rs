//! Confines the candidates, which are programs that nobody wrote: `rm notes.bak` is cut to `rm notes`.
//!
//! The case itself is the user's own, and has failed as it does in a plain run. It is now run in the
//! sandbox, to see whether the same goes wrong there.

use std::sync::Arc;

use super::behaviour::{Behaviour, is_denial};
use super::symptom::Symptom;
use crate::implementation::Abort;
use crate::model::case::{Case, OptionalFields, Source};
use crate::plan::{Plan, PlannedDocument};
use crate::problem::Problem;
use crate::run::{Runner, Trial, Worker};
use crate::system::os::{Confinement, Unenforceable};

/// A case that shows its symptom on the implementations as the user gave them.
pub struct Failure<'a> {
    pub runner: &'a Arc<Runner>,
    pub symptom: &'a Symptom,
    pub case: &'a Case,
}

/// What the candidates run on, with a warning if that is less than was wanted.
pub struct Choice {
    pub runner: Arc<Runner>,
    pub warning: Option<Problem>,
}

/// Why the candidates get less confinement than was wanted.
#[derive(Debug, thiserror::Error)]
enum Shortfall {
    #[error(
        "the smaller programs are not confined, since {0}; they can do whatever you can, so stop \
         now if one could do harm, or say `--allow-unconfined`"
    )]
    System(Unenforceable),
    #[error(
        "the smaller programs are not confined, since the implementation does not work in the \
         sandbox; list the paths that it writes in the config's `writable`, or say \
         `--allow-unconfined`"
    )]
    Implementation,
    #[error(
        "the smaller programs have no memory limit, since the case needs more than the default; \
         give `--memory-limit`"
    )]
    Memory,
}

impl Failure<'_> {
    /// Starts the implementations of `plan`, which holds only the case's document, as `wanted`.
    /// `asked` is the confinement that the case has already had.
    pub fn confine(
        &self,
        plan: &mut Plan,
        asked: &Confinement,
        wanted: &Confinement,
    ) -> Result<Choice, Abort> {
        let as_asked = |why: Option<Shortfall>| Ok(Choice::new(Arc::clone(self.runner), why));
        if wanted == asked || self.runner.prefers_batches() {
            return as_asked(None);
        }
        if let Err(why) = wanted.check() {
            return as_asked(Some(Shortfall::System(why)));
        }
        // A server that is denied what it needs may not even start.
        let Ok(runner) = start(plan, wanted) else {
            return as_asked(Some(match asked.sandbox {
                Some(_) => Shortfall::Memory,
                None => Shortfall::Implementation,
            }));
        };
        if self.recurs(&runner, &plan.documents[0])? {
            return Ok(Choice::new(runner, None));
        }
        if asked.sandbox.is_some() {
            return as_asked(Some(Shortfall::Memory));
        }
        if wanted.memory != asked.memory {
            let roomy = Confinement { memory: asked.memory, ..wanted.clone() };
            let runner = start(plan, &roomy).map_err(Abort::Unusable)?;
            if self.recurs(&runner, &plan.documents[0])? {
                return Ok(Choice::new(runner, Some(Shortfall::Memory)));
            }
        }
        let document = &plan.documents[0];
        if self.on_empty_program(&runner, document)?
            != self.on_empty_program(self.runner, document)?
        {
            return as_asked(Some(Shortfall::Implementation));
        }
        // It is the case that reaches outside, and so would its cuttings, at paths that nobody chose.
        let problem = Problem::error(format!(
            "`{}` does not fail in the same way in the sandbox, where smaller programs run; list \
             the paths that it writes in the config's `writable`, or say `--allow-unconfined` if \
             no part of it can do harm",
            self.case.id
        ));
        Err(Abort::Unusable(problem.in_file(&document.record.path).at(self.case.line)))
    }

    fn recurs(&self, runner: &Arc<Runner>, document: &PlannedDocument) -> Result<bool, Abort> {
        let trials = Worker::new(Arc::clone(runner)).try_case(document, self.case)?;
        Ok(self.symptom.claim(self.case, &trials).is_some())
    }

    /// What each implementation does with no program at all, and whether it is denied something.
    fn on_empty_program(
        &self,
        runner: &Arc<Runner>,
        document: &PlannedDocument,
    ) -> Result<Vec<(Behaviour, bool)>, Abort> {
        let extras = OptionalFields { prelude: None, ..(*self.case.extras).clone() }.into();
        let empty = Case { source: Source::default(), extras, ..self.case.clone() };
        let describe = |Trial { observation, .. }: &Trial| {
            (Behaviour::of(&empty, observation), observation.stderr.text.lines().any(is_denial))
        };
        let trials = Worker::new(Arc::clone(runner)).try_case(document, &empty)?;
        Ok(trials.iter().map(describe).collect())
    }
}

impl Choice {
    fn new(runner: Arc<Runner>, shortfall: Option<Shortfall>) -> Self {
        Self { runner, warning: shortfall.map(|it| Problem::warning(it.to_string())) }
    }
}

fn start(plan: &mut Plan, confinement: &Confinement) -> Result<Arc<Runner>, Problem> {
    plan.implementations.iter_mut().try_for_each(|recipe| recipe.confine(confinement))?;
    Runner::start(plan).map(Arc::new)
}
