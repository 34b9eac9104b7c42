//! Reduces a case that is a whole file. The file's own text is cut, and its dialect reads it again
//! after each cut.

use std::collections::{HashMap, HashSet};
use std::path::PathBuf;
use std::sync::Arc;

use crate::judge::Judgement;
use crate::model::case::{Case, OptionalFields, Place, Slot, Source, TextSource};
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
    /// The lines that state expected output. Each must stay as it is, or be deleted whole.
    expectation_lines: HashSet<String>,
    /// Whether the witness, if there is one, has to pass the smaller file.
    witness_must_pass: bool,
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
            TextSource::Lines(spots) => &spots[..],
            _ => &[],
        });
        let numbers: HashSet<u32> = spots.flat_map(|it| it.line..it.line + it.count).collect();
        let expectation_lines =
            (1..).zip(text.lines()).filter(|(number, _)| numbers.contains(number));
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
                inputs_hash: None,
            },
            original: case.clone(),
            expectation_lines: expectation_lines.map(|(_, line)| line.to_owned()).collect(),
            witness_must_pass: witness.is_some_and(|it| it.judgement == Judgement::Pass)
                && side_files(case).next().is_none(),
            text,
        })
    }

    /// Makes a case whose source is the file's whole text, so that the search cuts only that.
    pub fn as_candidate(&self) -> Case {
        let source = Source::verbatim(Some(Place::at(1)), self.text.clone());
        Case { source, stdin: String::new(), files: Vec::new(), ..self.original.clone() }
    }

    /// Reads `text`, which was cut from `from`, as the file's new content. Returns `None` if the
    /// cut changed anything about the case but its code, or deleted only part of a line of expected
    /// output.
    pub fn case_of(&self, document: &PlannedDocument, from: &str, text: &str) -> Option<Case> {
        let mut left: HashMap<&str, isize> = HashMap::new();
        from.lines().for_each(|line| *left.entry(line).or_default() += 1);
        text.lines().for_each(|line| *left.entry(line).or_default() -= 1);
        let drops_expectation =
            left.iter().any(|(line, n)| *n > 0 && self.expectation_lines.contains(*line));
        if drops_expectation && left.values().any(|count| *count < 0) {
            return None;
        }
        let substitutes = Arc::new([(self.hint.file.clone(), text.into())].into());
        let options = Options { substitutes, ..self.options.clone() };
        let plan = Plan::narrowed(&options, self.config, Scope::File(&self.hint)).ok()?;
        let (read, case) = plan.cases().find(|(_, case)| case.id == self.original.id)?;
        let is_same = read.record.front_matter == document.record.front_matter
            && self.fixed_parts(case) == self.fixed_parts(&self.original);
        is_same.then(|| case.clone())
    }

    /// Whether the suspect fails the smaller file by that file's own expectations, and the witness
    /// passes it where it has to.
    pub fn is_reproduced_by(&self, trials: &[Trial]) -> bool {
        let fails = |it: &Trial| !matches!(it.judgement, Judgement::Pass | Judgement::Skip(_));
        trials.first().is_some_and(fails)
            && (!self.witness_must_pass
                || trials.get(1).is_some_and(|it| it.judgement == Judgement::Pass))
    }

    /// Warns of each file of expected output that will be out of date once the result replaces the
    /// original.
    pub fn caveats(&self) -> impl Iterator<Item = Problem> {
        side_files(&self.original).map(|path| {
            Problem::warning(format!(
                "`{}` is for the whole file; with the result in its place, run `conform bless` \
                 on an implementation that is right",
                display_path(path)
            ))
        })
    }

    /// Clears all that a cut may change, so that the rest of two cases can be compared.
    fn fixed_parts(&self, case: &Case) -> Case {
        let mut case = Case {
            source: Source::default(),
            files: Vec::new(),
            context: None,
            end_line: 0,
            extras: OptionalFields {
                applied: Vec::new(),
                prompts: Vec::new(),
                ..(*case.extras).clone()
            }
            .into(),
            ..case.clone()
        };
        // Text that stands on the file's own lines may be cut along with them.
        let is_on_lines = |slot: Slot| {
            let stated = self.original.expectation.text(slot);
            stated.is_some_and(|it| matches!(it.home, TextSource::Lines(_)))
        };
        let checks = &mut case.expectation.checks;
        checks.retain(|check| !check.texts().iter().any(|(slot, _)| is_on_lines(*slot)));
        checks.iter_mut().for_each(|check| check.as_mut().forget_places());
        case
    }
}

fn side_files(case: &Case) -> impl Iterator<Item = &PathBuf> {
    case.expectation.texts().filter_map(|(_, text)| match &text.home {
        TextSource::File(path) => Some(path),
        _ => None,
    })
}
