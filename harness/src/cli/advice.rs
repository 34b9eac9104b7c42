//! What to do next after a run in which no case ran: a command that has been planned and would run
//! cases, or else what a survey saw and where to read on.

use std::fmt;
use std::path::{Path, PathBuf};

use super::arguments::SuiteArguments;
use super::survey::candidate::{Convention, claims_of, has_reference};
use super::survey::sighting::{Guide, Sighting};
use super::survey::{Proposal, Survey, Wanted};
use crate::implementation::{GRAMMAR, REFERENCE, Recipe, presets};
use crate::plan::config::{Config, FILE_NAME};
use crate::plan::{Options, Plan};
use crate::problem::Problem;
use crate::render::inert;

/// A command with more paths than this is better written as a config.
const MOST_PATHS: usize = 40;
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

/// What a command would do.
#[derive(Default)]
struct Outlook {
    /// The cases that an implementation which is there would be asked about.
    cases: usize,
    claims: usize,
    has_errors: bool,
}

/// The advice after a run that gave no verdict. There is none where its own errors say all.
pub fn after_empty_run(arguments: &SuiteArguments) -> Option<Advice> {
    let dead_end = DeadEnd::new(arguments)?;
    let plan = Plan::new(&dead_end.options, &dead_end.config).ok();
    // A filter, or something that only the implementation knows, has kept these cases from running.
    if plan.as_ref().is_some_and(|it| it.unselected > 0 || Outlook::of(it).cases > 0) {
        return None;
    }
    let is_in_document = |it: &Problem| {
        it.is_error() && it.line.is_some() && it.path.as_ref() != Some(&dead_end.config.file.path)
    };
    let is_broken = plan.as_ref().is_some_and(|it| it.problems.iter().any(is_in_document));
    let has_cases = plan.as_ref().is_some_and(|it| it.case_count() > 0);
    let advice = plan.and_then(|it| dead_end.for_suites(&it)).or_else(|| dead_end.by_survey())?;
    let is_unfounded =
        matches!(advice.next, Next::Read(_) | Next::Describe(_)) && (is_broken || has_cases);
    (!is_unfounded).then_some(advice)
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
        let command = command_of(&arguments)
            .filter(|_| !arguments.implementations.is_empty() && outlook(&arguments).cases > 0);
        arguments.implementations = vec![convention.shape().to_owned()];
        let next = command
            .map(Next::Try)
            .or_else(|| command_of(&arguments).map(Next::NameImplementation))?;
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
        let mut advice = match survey.proposals.first() {
            Some(best) => self.for_proposal(best, &survey.proposals),
            None => {
                let guide = survey.sightings.first().map_or(Guide::Tutorial, |it| it.guide);
                let mut found =
                    Vec::from_iter(survey.sightings.iter().take(MOST_SIGHTINGS).map(found));
                found.extend(
                    found
                        .is_empty()
                        .then(|| "Found no example that a dialect can read.".to_owned()),
                );
                Advice {
                    found,
                    next: if self.has_config() { Next::Describe(guide) } else { Next::Read(guide) },
                }
            }
        };
        advice.found.extend(survey.is_sampled.then(|| Survey::SAMPLED.to_owned()));
        Some(advice)
    }

    fn for_proposal(&self, best: &Proposal, all: &[Proposal]) -> Advice {
        let by_command = best.convention.draft().is_none().then(|| self.by_command(best, all));
        by_command.flatten().unwrap_or_else(|| {
            let found = all.iter().take(MOST_SIGHTINGS).map(|it| found(&it.sighting)).collect();
            let next = if self.has_config() { Next::InitAgain } else { Next::Init };
            Advice { found, next: next(best.sighting.guide) }
        })
    }

    /// The advice for a built-in dialect, which needs no config.
    fn by_command(&self, proposal: &Proposal, all: &[Proposal]) -> Option<Advice> {
        let Proposal { convention, language, .. } = proposal;
        let dialect = self.config.dialect(convention.name().unwrap_or("native")).ok()?;
        let mut arguments = self.arguments.clone();
        let has_other = self.config.suites.iter().any(|it| it.dialect_name.is_some());
        arguments.dialect = convention.name().or(has_other.then_some("native")).map(str::to_owned);
        arguments.implementations = self.implementations(proposal);
        let is_implied = dialect.language() == Some(language)
            || (convention.name().is_none()
                && arguments.implementations.is_empty()
                && has_reference(language));
        arguments.lang = (!is_implied).then(|| language.clone());
        let is_served = !arguments.implementations.is_empty() || has_reference(language);
        let with = |implementation: &str| SuiteArguments {
            implementations: vec![implementation.to_owned()],
            ..arguments.clone()
        };

        let mut found = vec![found(&proposal.sighting)];
        // With no `--lang`, one run of the reference takes all of its languages.
        let is_of_reference = |it: &Proposal| {
            it.convention.name().is_none()
                && has_reference(&it.language)
                && arguments.lang.is_none()
        };
        let (joined, others): (Vec<_>, Vec<_>) =
            all[1..].iter().partition(|it| is_of_reference(it) && is_of_reference(proposal));
        found.extend(joined.iter().map(|it| self::found(&it.sighting)));
        let mut own = files_of(proposal)?;
        own.extend(Vec::from_iter(
            joined.into_iter().filter_map(files_of).flatten().filter(|it| !own.contains(it)),
        ));
        if !others.is_empty() && !self.has_config() {
            found.push(
                "`conform init` writes a config for these, and for the other cases here."
                    .to_owned(),
            );
        }
        if let Some((command, outlook)) =
            is_served.then(|| self.with_best_paths(&arguments, &own, proposal)).flatten()
        {
            if outlook.claims == 0 && convention.name().is_none() && arguments.phase.is_none() {
                found.push(format!(
                    "No result was recognised in them, so they are only parsed. {} shows how to check more.",
                    Guide::Adopting
                ));
            }
            if let Some(edition) = &proposal.edition {
                found.push(format!(
                    "The book's edition is {edition}, which `conform init` sets in a config."
                ));
            }
            if !arguments.implementations.is_empty() && self.named.is_empty() {
                found.extend(convention.built_in().and_then(|it| it.caveat.clone()));
                found.push("Read the examples first: they run as you.".to_owned());
            }
            return Some(Advice { found, next: Next::Try(command) });
        }
        let by_grammar = (convention.name().is_none() && self.named.is_empty())
            .then(|| self.with_best_paths(&with(GRAMMAR), &own, proposal));
        if let Some((command, _)) = by_grammar.flatten().filter(|(_, it)| !it.has_errors) {
            found.push(format!("The spec's own grammar can check their syntax. To run them, name a program with `--impl`, as {} shows.", Guide::Implementations));
            return Some(Advice { found, next: Next::Try(command) });
        }
        let wanted = Vec::from_iter(arguments.implementations.iter().map(|it| format!("`{it}`")));
        found.push(match wanted.is_empty() {
            true => "Nothing is built in to run them.".to_owned(),
            false => format!("They need {}, which cannot run them here.", wanted.join(" or ")),
        });
        let paths = if self.arguments.paths.is_empty() || !dialect.reads_markdown() {
            own
        } else {
            self.arguments.paths.clone()
        };
        let shape = SuiteArguments { paths, ..with(convention.shape()) };
        Some(Advice { found, next: Next::NameImplementation(command_of(&shape)?) })
    }

    /// Those that the user named if they can run the cases, and otherwise the one that is built in.
    fn implementations(&self, Proposal { convention, language, .. }: &Proposal) -> Vec<String> {
        let built_in = convention.implementation(language);
        if !(Wanted { language: None, implementations: &self.named }).is_served(language) {
            return Vec::from_iter(built_in);
        }
        self.named.iter().map(|it| convention.calling(&it.name, language)).collect()
    }

    /// The command with the user's PATHs if those lead to the proposal's cases, and otherwise with its `own`.
    fn with_best_paths(
        &self,
        arguments: &SuiteArguments,
        own: &[PathBuf],
        proposal: &Proposal,
    ) -> Option<(String, Outlook)> {
        let planned = |paths: Vec<PathBuf>| {
            let arguments = SuiteArguments { paths, ..arguments.clone() };
            Some((command_of(&arguments)?, outlook(&arguments))).filter(|(_, it)| it.cases > 0)
        };
        let given = &self.arguments.paths;
        let own = (own != given).then(|| planned(own.to_vec())).flatten();
        let given = (!given.is_empty()).then(|| planned(given.clone())).flatten();
        match (given, own) {
            // Under a wider PATH, a dialect of files would run other programs too.
            (Some(given), Some(own))
                if given.1.cases < own.1.cases
                    || (given.1.cases > own.1.cases && !proposal.is_of_pages) =>
            {
                Some(own)
            }
            (given, own) => given.or(own),
        }
    }
}

fn found(sighting: &Sighting) -> String {
    format!("Found {sighting}.")
}

/// The proposal's paths as a command line takes them, where a glob would depend on the shell.
fn files_of(proposal: &Proposal) -> Option<Vec<PathBuf>> {
    let (plain, globs): (Vec<_>, Vec<_>) =
        proposal.paths.iter().map(PathBuf::from).partition(|it| it.exists());
    let is_matched = |file: &&PathBuf| {
        let extension = |it: &Path| it.extension().map(ToOwned::to_owned);
        globs.iter().any(|glob| extension(glob) == extension(file)) && !plain.contains(file)
    };
    let paths =
        Vec::from_iter(plain.iter().chain(proposal.files.iter().filter(is_matched)).cloned());
    (paths.len() <= MOST_PATHS).then_some(paths)
}

/// `None` if it has a character that is not shown as it is, so that a pasted copy would differ.
fn command_of(arguments: &SuiteArguments) -> Option<String> {
    Some(arguments.command()).filter(|it| inert::line(it) == *it)
}

fn outlook(arguments: &SuiteArguments) -> Outlook {
    let plan = arguments.options().and_then(|(options, config)| Plan::new(&options, &config));
    plan.map(|it| Outlook::of(&it)).unwrap_or_default()
}

impl Outlook {
    fn of(plan: &Plan) -> Self {
        let recipes = Vec::from_iter(
            plan.implementations.iter().map(|it| (it.can_be_found(), it.languages())),
        );
        let mut outlook =
            Self { has_errors: plan.problems.iter().any(Problem::is_error), ..Self::default() };
        for (document, case) in plan.cases().filter(|(_, case)| case.skip.is_none()) {
            let mut recipes = document.implementations_of(case).map(|index| &recipes[index]);
            if recipes.any(|(is_there, own)| {
                *is_there && own.as_ref().is_none_or(|it| it.contains(&case.language))
            }) {
                outlook.cases += 1;
                outlook.claims += claims_of(case);
            }
        }
        outlook
    }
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
