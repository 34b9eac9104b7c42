//! Plans a command before it is advised, so that it cannot lead to another dead end.

use std::time::{Duration, Instant};

use conform_grammar::{Answer, Limits, Text};

use crate::cli::arguments::SuiteArguments;
use crate::cli::survey::candidate::claims_of;
use crate::implementation::Recipe;
use crate::limits::GRAMMAR_MEMORY;
use crate::plan::Plan;
use crate::problem::Problem;
use crate::render::inert;

/// How long a grammar may take to show that it parses an example.
const GRAMMAR_TIME: Duration = Duration::from_secs(2);

/// A command that would run some case.
pub struct Outlook {
    pub command: String,
    /// The cases that would run, and what they state.
    pub cases: usize,
    pub claims: usize,
}

impl Outlook {
    pub fn of(arguments: &SuiteArguments) -> Option<Self> {
        let (options, config) = arguments.options().ok()?;
        let plan = Plan::new(&options, &config).ok()?;
        let claims = claims_of_runnable(&plan);
        let (command, cases) = (pastable(arguments)?, claims.len());
        (cases > 0 && has_fitting_grammar(&plan)).then(|| Self {
            command,
            cases,
            claims: claims.iter().sum(),
        })
    }
}

/// The command line, unless it has a character that is shown as an escape, so that a copy would differ.
pub fn pastable(arguments: &SuiteArguments) -> Option<String> {
    Some(arguments.command()).filter(|it| inert::line(it) == *it)
}

/// How many things each case states that an implementation which is installed would be asked about.
pub fn claims_of_runnable(plan: &Plan) -> Vec<usize> {
    let recipes =
        Vec::from_iter(plan.implementations.iter().map(|it| (it.can_be_found(), it.languages())));
    let runnable = plan.cases().filter(|(document, case)| {
        let runs_it = |(is_installed, own): &(bool, Option<Vec<String>>)| {
            *is_installed && own.as_ref().is_none_or(|it| it.contains(&case.language))
        };
        case.skip.is_none() && document.implementations_of(case).any(|it| runs_it(&recipes[it]))
    });
    runnable.map(|(_, case)| claims_of(case)).collect()
}

/// Whether the plan's grammar, if it has one, is sound and parses some example. Blocks such as `a = b`
/// look like productions by chance.
fn has_fitting_grammar(plan: &Plan) -> bool {
    let Some(grammar) = plan.implementations.iter().find_map(Recipe::grammar) else { return true };
    let start = Instant::now();
    let must_stop = || start.elapsed() > GRAMMAR_TIME;
    let limits = Limits { must_stop: &must_stop, memory: GRAMMAR_MEMORY as usize };
    !plan.problems.iter().any(Problem::is_error)
        && plan.cases().take_while(|_| !must_stop()).any(|(document, case)| {
            let text = Text { content: case.source.text(), is_fenced: document.is_fenced() };
            let answer = document.recogniser(grammar, case).map(|it| it.recognise(text, limits));
            matches!(answer, Ok(Ok(Answer::Accepted)))
        })
}
