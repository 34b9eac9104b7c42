//! What to do next after a run in which no case ran: a command that has been planned and would run
//! cases, or else what a survey saw and where to read on.

mod command;
mod outlook;

use std::fmt;

use self::outlook::{Outlook, claims_of_runnable, pastable};
use super::arguments::SuiteArguments;
use super::survey::candidate::Convention;
use super::survey::sighting::{Guide, Sighting};
use super::survey::{Survey, Wanted};
use crate::implementation::{REFERENCE, Recipe, presets, reference_languages};
use crate::plan::config::{Config, FILE_NAME};
use crate::plan::{Options, Plan};
use crate::problem::{Level, Problem, nearest};
use crate::render::inert;

const MOST_SIGHTINGS: usize = 3;

/// The last lines of a run.
pub struct Advice {
    /// Sentences on what was found.
    found: Vec<String>,
    next: Next,
}

enum Next {
    /// This command runs the cases.
    Try(String),
    /// The cases can be read, but only the user knows what runs them. This is the command's shape.
    NameImplementation(String),
    /// The cases need the dialect that `init` writes.
    Init(Guide),
    /// No dialect fits, and there is no config yet.
    Read(Guide),
    /// No dialect fits, and the config must describe one.
    Describe(Guide),
    /// The config's suites read nothing, and `init` would write others.
    InitAgain(Guide),
}

/// The run that has ended.
struct DeadEnd<'a> {
    arguments: &'a SuiteArguments,
    options: Options,
    config: Config,
    /// The implementations that the user named, on the command line or else in the suites.
    named: Vec<Recipe>,
}

/// The advice after a run that gave no verdict. There is none where its own `problems` say all.
/// Otherwise it takes the place of those that would lead another way.
pub fn after_empty_run(arguments: &SuiteArguments, problems: &mut Vec<Problem>) -> Option<Advice> {
    let dead_end = DeadEnd::new(arguments)?;
    let plan = Plan::new(&dead_end.options, &dead_end.config).ok()?;
    // A filter, or something that only the implementation knows, has kept these cases from running.
    if plan.unselected > 0 || !claims_of_runnable(&plan).is_empty() {
        return None;
    }
    let is_in_document = |it: &Problem| {
        it.is_error() && it.line.is_some() && it.path.as_ref() != Some(&dead_end.config.file.path)
    };
    let (is_broken, has_cases) = (plan.problems.iter().any(is_in_document), plan.case_count() > 0);
    let advice = dead_end.for_suites(&plan).or_else(|| dead_end.by_survey())?;
    let has_found_cases = match advice.next {
        Next::Read(_) | Next::Describe(_) if is_broken || has_cases => return None,
        Next::InitAgain(_) if has_cases => return None,
        Next::Read(_) | Next::Describe(_) => false,
        _ => true,
    };
    if has_found_cases && !has_cases && dead_end.has_no_say(&plan) {
        problems.retain(|it| it.level != Level::Warning || it.line.is_none());
    }
    let explained = plan.explain_emptiness();
    for problem in problems.iter_mut().filter(|it| **it == explained) {
        *problem = Problem::error("no case ran");
    }
    Some(advice)
}

/// The advice after a run that could not start, if that was for want of paths, of a language, or of a
/// way to call a well-known tool.
pub fn after_refusal(arguments: &SuiteArguments) -> Option<Advice> {
    let dead_end @ DeadEnd { options, config, .. } = &DeadEnd::new(arguments)?;
    let has_no_paths = options.paths.is_empty() && options.documents(config).is_empty();
    let has_no_language =
        options.dialect.iter().any(|it| it.globs(options.language.as_deref()).is_err());
    match (has_no_paths && config.suites.is_empty()) || has_no_language {
        true => dead_end.by_survey(),
        false if arguments.implementations.iter().any(|it| presets::of_tool(it).is_some()) => {
            dead_end.by_survey().filter(|it| matches!(it.next, Next::Try(_)))
        }
        false => None,
    }
}

impl<'a> DeadEnd<'a> {
    fn new(arguments: &'a SuiteArguments) -> Option<Self> {
        let (options, config) = arguments.options().ok()?;
        let of_suites = config.suites.iter().take(1).flat_map(|it| &it.implementations.0);
        let mut named = match options.implementations.is_empty() {
            true => of_suites.filter_map(|it| config.recipe(it, &config.folder).ok()).collect(),
            false => options.implementations.clone(),
        };
        named.retain(|it| it.name != REFERENCE);
        Some(Self { arguments, options, config, named })
    }

    fn has_config(&self) -> bool {
        !self.config.file.path.is_empty()
    }

    /// Whether nothing told the run how to read its documents. Its warnings are then about a reading
    /// that nobody meant, unless a tag is a slip for one of the reference's.
    fn has_no_say(&self, plan: &Plan) -> bool {
        let known = reference_languages();
        let is_slip = |tag: &String| nearest(tag, known.iter().map(String::as_str), 1).is_some();
        let Options { implementations, language, dialect, .. } = &self.options;
        implementations.is_empty()
            && language.is_none()
            && dialect.is_none()
            && !self.has_config()
            && !plan.tags.keys().any(is_slip)
    }

    /// The config's suites have cases, so only an implementation is missing.
    fn for_suites(&self, plan: &Plan) -> Option<Advice> {
        let in_suites =
            plan.cases().filter(|(document, case)| document.suite.is_some() && case.skip.is_none());
        let (document, case) = in_suites.into_iter().next()?;
        let convention = Convention::like(&document.dialect);
        let mut arguments = self.arguments.clone();
        let found = vec![format!(
            "The suite of `{}` needs an implementation: name it under `impl:` in {}.",
            case.language, self.config.file.path
        )];
        arguments.lang = (self.config.suites.len() > 1).then(|| case.language.clone());
        arguments.implementations = Vec::from_iter(convention.implementation(&case.language));
        let outlook = arguments.implementations.first().and_then(|_| Outlook::of(&arguments));
        arguments.implementations = vec![convention.shape().to_owned()];
        let next = match outlook {
            Some(outlook) => Next::Try(outlook.command),
            None => Next::NameImplementation(pastable(&arguments)?),
        };
        Some(Advice { found, next })
    }

    fn by_survey(&self) -> Option<Advice> {
        if self.options.paths.iter().any(|it| !it.exists()) {
            return None;
        }
        let wanted = Wanted {
            language: self.arguments.lang.as_ref().and(self.options.language.as_deref()),
            implementations: &self.named,
        };
        let mut survey = Survey::take(&self.options.paths, wanted);
        if survey.proposals.is_empty() && wanted.language.is_some() {
            survey = Survey::take(&self.options.paths, Wanted { language: None, ..wanted });
        }
        let mut advice = self.by_command(&survey).unwrap_or_else(|| self.by_config(&survey));
        advice.found.extend(survey.is_sampled.then(|| Survey::SAMPLED.to_owned()));
        Some(advice)
    }

    /// Says what was seen, where no command alone would run it.
    fn by_config(&self, survey: &Survey) -> Advice {
        let proposed = survey.proposals.iter().map(|it| &it.sighting);
        let seen = Vec::from_iter(proposed.chain(&survey.sightings).take(MOST_SIGHTINGS));
        let guide = seen.first().map_or(Guide::Tutorial, |it| it.guide);
        let next = match (survey.proposals.is_empty(), self.has_config()) {
            (false, false) => Next::Init(guide),
            (false, true) => Next::InitAgain(guide),
            (true, false) => Next::Read(guide),
            (true, true) => Next::Describe(guide),
        };
        let nothing =
            seen.is_empty().then(|| "Found no example that a dialect can read.".to_owned());
        Advice { found: seen.into_iter().map(found).chain(nothing).collect(), next }
    }
}

fn found(sighting: &Sighting) -> String {
    format!("Found {sighting}.")
}

impl fmt::Display for Advice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.found.iter().try_for_each(|it| writeln!(f, "{}", inert::line(it)))?;
        match &self.next {
            Next::Try(command) => writeln!(f, "try: {command}"),
            Next::NameImplementation(shape) => writeln!(
                f,
                "Put your own program in this command. {} has the ways to name one.\n  {shape}",
                Guide::Implementations
            ),
            Next::Init(guide) => writeln!(
                f,
                "Run `conform init`, which writes a config that reads them. {guide} explains it."
            ),
            Next::InitAgain(guide) => writeln!(
                f,
                "Correct {FILE_NAME} as {guide} explains, or move it away and run `conform init`."
            ),
            Next::Describe(guide) => {
                writeln!(f, "Describe your cases in {FILE_NAME}, as {guide} shows.")
            }
            Next::Read(guide) => writeln!(
                f,
                "`conform init` writes a config to start from. {guide} explains the rest."
            ),
        }
    }
}
