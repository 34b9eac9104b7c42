//! A way to read some of a project's files, and what comes of trying it. No case is run.

use std::collections::{BTreeMap, HashSet};
use std::path::PathBuf;
use std::sync::LazyLock;

use super::drafts::Draft;
use super::inventory::{File, Inventory};
use super::knowledge::{BuiltIn, CONVENTIONS};
use crate::implementation::presets::Tool;
use crate::implementation::{presets, reference_languages};
use crate::model::case::{Case, ExpectedText, TextSource};
use crate::plan::config::Config;
use crate::plan::{Options, Plan};
use crate::read::dialect::Dialect;

/// A trial reads at most this many files.
pub const MOST_FILES: usize = 300;
/// A stated result weighs as much as this many cases that state none.
pub const CLAIM_WEIGHT: usize = 5;

pub struct Candidate<'i> {
    pub convention: Convention,
    pub language: String,
    pub files: Vec<&'i File>,
    pub paths: Paths,
}

/// The dialect of a candidate.
#[derive(Clone)]
pub enum Convention {
    Native,
    BuiltIn(&'static BuiltIn),
    /// One that is written for this project, and so needs a config.
    Drafted(Draft),
}

/// What the `paths` of a candidate's suite would be.
pub enum Paths {
    /// Those of the pages in which it finds cases.
    OfPages,
    Known(Vec<String>),
}

/// A candidate that has been tried.
pub struct Trial<'i> {
    pub candidate: Candidate<'i>,
    /// What it read in each file that has a case.
    pub yields: Vec<(&'i File, Yield)>,
    /// The files that hold its cases' expected texts.
    pub side_files: HashSet<PathBuf>,
    /// How many of its files were read.
    read: usize,
}

#[derive(Clone, Copy, Default)]
pub struct Yield {
    /// The cases that are not skipped.
    pub cases: usize,
    /// The outputs, errors, statuses and inputs that its cases state.
    pub claims: usize,
}

impl Convention {
    /// The built-in dialect that it is, or that it extends.
    pub fn built_in(&self) -> Option<&'static BuiltIn> {
        match self {
            Self::Native => None,
            Self::BuiltIn(built_in) => Some(built_in),
            Self::Drafted(draft) => draft.base,
        }
    }

    /// Its value for `dialect:`, which the native one needs none of.
    pub fn name(&self) -> Option<&str> {
        match self {
            Self::Native => None,
            Self::BuiltIn(built_in) => Some(&built_in.name),
            Self::Drafted(draft) => Some(&draft.name),
        }
    }

    pub fn draft(&self) -> Option<&Draft> {
        if let Self::Drafted(draft) = self { Some(draft) } else { None }
    }

    /// The implementation that comes with `conform` for cases in this language, if one does.
    pub fn implementation(&self, language: &str) -> Option<String> {
        let of_dialect = self.built_in().and_then(|it| it.implementation.clone());
        of_dialect.or_else(|| presets::for_language(language))
    }

    /// The user's implementation as a run can call it. A bare tool, such as `python3`, would be given
    /// a phase that it takes for a file.
    pub fn calling(&self, command: &str, language: &str) -> String {
        match (presets::of_tool(command), self.implementation(language)) {
            (Some(Tool::Plain(preset)), Some(built_in))
                if presets::for_language(language).as_ref() == Some(&preset) =>
            {
                built_in
            }
            (Some(_), _) => format!("{command} {{file}}"),
            (None, _) => command.to_owned(),
        }
    }

    /// How the user would name an implementation for it.
    pub fn shape(&self) -> &str {
        match self {
            Self::Native => "./my-compiler",
            _ => self
                .built_in()
                .and_then(|it| it.shape.as_deref())
                .unwrap_or("./my-interpreter {file}"),
        }
    }

    /// The built-in convention that a dialect is, or comes from.
    pub fn like(dialect: &Dialect) -> Self {
        static OTHER: LazyLock<BuiltIn> = LazyLock::new(BuiltIn::default);
        let known = CONVENTIONS
            .page_dialects
            .iter()
            .chain(&CONVENTIONS.file_dialects)
            .find(|it| dialect.lineage().any(|name| name == it.name));
        match known {
            None if dialect.is_native() => Self::Native,
            _ => Self::BuiltIn(known.unwrap_or(&OTHER)),
        }
    }
}

pub fn has_reference(language: &str) -> bool {
    reference_languages().iter().any(|it| it == language)
}

impl<'i> Candidate<'i> {
    /// Plans a run of its files. `None` if that finds nothing worth a suite.
    pub fn read(self, inventory: &Inventory) -> Option<Trial<'i>> {
        let sample = inventory.sample(&self.files, MOST_FILES);
        let dialect = match &self.convention {
            _ if sample.is_empty() => return None,
            Convention::Native => Dialect::Native,
            Convention::BuiltIn(built_in) => built_in.dialect().clone(),
            Convention::Drafted(draft) => {
                Config::of_text(&format!("dialects:\n{draft}")).ok()?.dialect(&draft.name).ok()?
            }
        };
        let options = Options {
            paths: sample.iter().map(|it| it.path.clone()).collect(),
            language: Some(self.language.clone()),
            dialect: Some(dialect),
            ..Options::default()
        };
        let plan = Plan::new(&options, &Config::default()).ok()?;
        let built_in = self.convention.built_in();
        let least = usize::from(built_in.is_some_and(|it| it.every_case_claims));
        let mut by_path: BTreeMap<&PathBuf, Yield> = BTreeMap::new();
        for (document, case) in plan.cases() {
            let (found, runs) = (by_path.entry(&document.file).or_default(), case.skip.is_none());
            found.cases += usize::from(runs);
            found.claims += claims_of(case).max(if runs { least } else { 0 });
        }
        let yields =
            Vec::from_iter(sample.iter().filter_map(|it| Some((*it, *by_path.get(&it.path)?))));
        let stating = yields.iter().filter(|(_, it)| it.claims > 0).count();
        let is_worthwhile = match (&self.convention, built_in) {
            (Convention::Native, _) => true,
            _ if matches!(self.paths, Paths::OfPages)
                && yields.iter().all(|it| it.1.cases == 0) =>
            {
                false
            }
            (_, Some(it)) if it.runs_every_file => stating * 2 >= sample.len(),
            _ => stating > 0 || built_in.is_some_and(|it| it.bare_cases_count),
        };
        let homes =
            plan.cases().flat_map(|(_, case)| case.expectation.texts()).map(|(_, it)| &it.home);
        let side_files = homes
            .filter_map(
                |it| if let TextSource::File(path) = it { Some(path.clone()) } else { None },
            )
            .collect();
        let trial = Trial { candidate: self, yields, side_files, read: sample.len() };
        (is_worthwhile && trial.weight() > 0).then_some(trial)
    }
}

impl Trial<'_> {
    pub fn claims(&self) -> usize {
        self.yields.iter().map(|(_, it)| it.claims).sum()
    }

    pub fn is_sampled(&self) -> bool {
        self.read < self.candidate.files.len()
    }

    /// How much it reads. Even a case that states no result claims to be valid.
    pub fn weight(&self) -> usize {
        let weigh = |it: &Yield| it.claims * CLAIM_WEIGHT + it.cases.saturating_sub(it.claims);
        self.yields.iter().map(|(_, it)| weigh(it)).sum::<usize>() * self.candidate.files.len()
            / self.read
    }
}

/// How many things a case states beyond its source.
pub fn claims_of(case: &Case) -> usize {
    let expectation = &case.expectation;
    // An empty file states that nothing is printed, but an empty default states nothing.
    let is_stated = |it: &ExpectedText| {
        !it.text.is_empty() || matches!(&it.home, TextSource::File(path) if path.is_file())
    };
    let texts = expectation.texts().filter(|(_, it)| is_stated(it)).count();
    let others = [
        expectation.outcome.is_rejection(),
        expectation.exit.is_some(),
        expectation.pins_error(),
        !case.stdin.is_empty(),
    ];
    texts + others.into_iter().filter(|it| *it).count()
}
