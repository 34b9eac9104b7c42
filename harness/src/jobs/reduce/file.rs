//! A case that is a whole file shrinks as that file, which its dialect reads again after each cut.

use std::collections::{HashMap, HashSet};
use std::path::PathBuf;
use std::sync::Arc;

use crate::judge::Judgement;
use crate::model::case::{Case, Home, Place, Rare, Source, Stream};
use crate::plan::config::Config;
use crate::plan::{Hint, Options, Plan, PlannedDocument, Scope, Selection};
use crate::problem::Problem;
use crate::run::Trial;
use crate::system::discovery::display_path;
use crate::system::text_file;

/// The file of a case, and what every smaller one must have in common with it.
pub struct CaseFile<'a> {
    options: Options,
    config: &'a Config,
    hint: Hint,
    original: Case,
    text: String,
    /// The lines that state expected text. Each stays as it is, or goes as a whole.
    stating: HashSet<String>,
    /// Whether the witness, if there is one, has to pass the smaller file.
    binds_witness: bool,
}

impl<'a> CaseFile<'a> {
    pub fn read(
        (options, config): (&Options, &'a Config),
        document: &PlannedDocument,
        case: &Case,
        witness: Option<&Trial>,
    ) -> Result<Self, Problem> {
        let bytes = text_file::read_bytes(&document.file);
        let bytes = bytes.map_err(|problem| problem.in_file(&document.record.path))?;
        let text = String::from_utf8_lossy(&bytes).into_owned();
        let spots = case.expectation.texts().flat_map(|(_, text)| match &text.home {
            Home::Lines(spots) => &spots[..],
            _ => &[],
        });
        let numbers: HashSet<u32> = spots.flat_map(|it| it.line..it.line + it.count).collect();
        let stating = (1..).zip(text.lines()).filter(|(number, _)| numbers.contains(number));
        Ok(Self {
            options: Options {
                selection: Selection::default(),
                shard: None,
                baseline_use: None,
                ..options.clone()
            },
            config,
            hint: Hint {
                file: document.file.clone(),
                language: Some(case.language.clone()),
                census: None,
            },
            original: case.clone(),
            stating: stating.map(|(_, line)| line.to_owned()).collect(),
            binds_witness: witness.is_some_and(|it| it.judgement == Judgement::Pass)
                && side_files(case).next().is_none(),
            text,
        })
    }

    /// The file's text, as the only part of a case that can shrink.
    pub fn as_candidate(&self) -> Case {
        let source = Source::verbatim(Some(Place::at(1)), self.text.clone());
        Case { source, stdin: String::new(), files: Vec::new(), ..self.original.clone() }
    }

    /// The case that the file gives with `text` in place of the larger text `from`, unless that is
    /// another case in more than its code and the lines of output that went with it.
    pub fn case_of(&self, document: &PlannedDocument, from: &str, text: &str) -> Option<Case> {
        let mut left: HashMap<&str, isize> = HashMap::new();
        from.lines().for_each(|line| *left.entry(line).or_default() += 1);
        text.lines().for_each(|line| *left.entry(line).or_default() -= 1);
        let drops_stating = left.iter().any(|(line, n)| *n > 0 && self.stating.contains(*line));
        if drops_stating && left.values().any(|count| *count < 0) {
            return None;
        }
        let substitutes = Arc::new([(self.hint.file.clone(), text.into())].into());
        let options = Options { substitutes, ..self.options.clone() };
        let plan = Plan::narrowed(&options, self.config, Scope::File(&self.hint)).ok()?;
        let (read, case) = plan.cases().find(|(_, case)| case.id == self.original.id)?;
        let is_same = read.record.front_matter == document.record.front_matter
            && self.essence(case) == self.essence(&self.original);
        is_same.then(|| case.clone())
    }

    /// Whether the smaller file, by its own expectations, fails the suspect and not the witness.
    pub fn is_borne_out_by(&self, trials: &[Trial]) -> bool {
        let fails = |it: &Trial| !matches!(it.judgement, Judgement::Pass | Judgement::Skip(_));
        trials.first().is_some_and(fails)
            && (!self.binds_witness
                || trials.get(1).is_some_and(|it| it.judgement == Judgement::Pass))
    }

    /// What is left to do once the result is in the file's place.
    pub fn caveats(&self) -> impl Iterator<Item = Problem> {
        side_files(&self.original).map(|path| {
            Problem::warning(format!(
                "`{}` is for the whole file; with the result in its place, run `conform bless` \
                 on an implementation that is right",
                display_path(path)
            ))
        })
    }

    fn essence(&self, case: &Case) -> Case {
        let mut case = Case {
            source: Source::default(),
            files: Vec::new(),
            context: None,
            end_line: 0,
            extras: Rare { applied: Vec::new(), prompts: Vec::new(), ..(*case.extras).clone() }
                .into(),
            ..case.clone()
        };
        // Text that stands on the file's own lines may be cut along with them.
        let is_on_lines = |stream: Stream| {
            let stated = self.original.expectation.text(stream);
            stated.is_some_and(|it| matches!(it.home, Home::Lines(_)))
        };
        let checks = &mut case.expectation.checks;
        checks.retain(|check| !check.texts().iter().any(|(stream, _)| is_on_lines(*stream)));
        checks.iter_mut().for_each(|check| check.as_mut().forget_places());
        case
    }
}

fn side_files(case: &Case) -> impl Iterator<Item = &PathBuf> {
    case.expectation.texts().filter_map(|(_, text)| match &text.home {
        Home::File(path) => Some(path),
        _ => None,
    })
}
