//! Reads the cases of a dialect with `transcript:` as lists of prompts.
//!
//! Such a case comes here with its page as its source. It leaves with the code of its prompts as
//! its source, and with a [`Transcript`] in place of its expected output.

mod group;
mod python;
mod shell;
mod shell_syntax;
pub mod sphinx;

use conform_protocol::Phase;

pub use group::convert;
pub use python::add_loose_blocks;

use self::sphinx::Tests;
use crate::model::case::{
    Case, ExpectedOutcome, ExpectedText, Matching, Place, Source, Stream, TextSource,
};
use crate::model::check::Transcript;
use crate::model::comparison::doctest::Flags;
use crate::model::transcript::{Driver, Prompt};

/// The text of a transcript.
struct Page<'t> {
    lines: Vec<PageLine<'t>>,
    /// How its output is compared. Its line stands in for the lines that no file holds.
    model: &'t ExpectedText,
    /// The flags with which each of Python's prompts starts.
    flags: Flags,
}

struct PageLine<'t> {
    place: Option<Place>,
    text: &'t str,
}

/// What stands before the case's own text, that text, and what stands after it.
fn parts(case: &Case) -> [Source; 3] {
    let own = case.context.as_ref().map_or(0..case.source.text().len(), |it| it.own.clone());
    let mut parts: [Source; 3] = Default::default();
    let mut offset = 0;
    for (place, text) in case.source.placed_lines() {
        let part = usize::from(offset >= own.start) + usize::from(offset >= own.end);
        parts[part].push_at(place, &format!("{text}\n"));
        offset += text.len() + 1;
    }
    parts
}

fn set_source(case: &mut Case, [before, own, after]: [&Source; 3]) {
    case.source = before.clone();
    case.source.append(own);
    if let Some(context) = &mut case.context {
        context.own = before.text().len()..case.source.text().len();
    }
    case.source.append(after);
}

/// Reads the page, in place of the case's expected output. Output that an overlay gives is a
/// corrected copy of the page. Beside the transcript comes the condition for skipping each prompt.
fn take_transcript(
    driver: Driver,
    (case, own): (&mut Case, &Source),
    (tests, flags): (&Tests<'_>, Flags),
) -> (Transcript, Vec<Option<String>>) {
    let blank = ExpectedText::fenced(String::new(), Matching::Exact, case.line);
    let stated = case.expectation.text(Stream::Output).cloned().unwrap_or(blank);
    case.expectation.checks.retain(|check| check.text(Stream::Output.into()).is_none());
    case.phase = Phase::Eval;
    // As on a terminal, a command's status shows only where the page prints it.
    let is_plain = case.expectation.outcome == ExpectedOutcome::Accept;
    if driver == Driver::Shell && is_plain && case.expectation.exit.is_none() {
        case.expectation.outcome = ExpectedOutcome::AcceptAnyExit;
    }
    let corrected = Source::placed(None, &stated.text);
    let page = if stated.text.is_empty() { own } else { &corrected };
    let is_testcode = tests.is_testcode(case.line);
    let (prompts, conditions): (Vec<Prompt>, _) = if is_testcode {
        tests.testcode((case.line, own), flags, &stated).into_iter().unzip()
    } else {
        let (flags, condition) = tests.settings(case.line, flags);
        let prompts = Page { flags, ..Page::of(page, &stated) }.prompts(driver);
        prompts.into_iter().map(|prompt| (prompt, condition.clone())).unzip()
    };
    let text = match driver {
        Driver::Python if !is_testcode => page.text().to_owned(),
        _ => (prompts.iter())
            .flat_map(|it| [if it.shown == "$\n" { "" } else { &it.shown }, &it.output.text])
            .collect(),
    };
    let page = ExpectedText { text, home: TextSource::Elsewhere, ..stated.clone() };
    (Transcript { driver, page, prompts, script: None }, conditions)
}

/// Borrowed text as code. It may be a transcript too, as where a case continues another.
fn code_of(driver: Driver, borrowed: &Source) -> Source {
    let model = ExpectedText::fenced(String::new(), Matching::Exact, 0);
    let lines = Page::of(borrowed, &model).lines;
    let mut code = Source::default();
    let follows =
        |a: &PageLine<'_>, b: &PageLine<'_>| a.place.as_ref().map(|it| it.below(1)) == b.place;
    for run in lines.chunk_by(follows) {
        let copy = |line: &PageLine<'_>| (line.place.clone(), format!("{}\n", line.text));
        let mut text = Source::default();
        run.iter().map(copy).for_each(|(place, line)| text.push_at(place, &line));
        let prompts = Page::of(&text, &model).prompts(driver);
        let is_page = prompts.iter().any(|prompt| !prompt.source.is_empty() || prompt.flags.skip);
        code.append(&if is_page { code_of_prompts(&prompts) } else { text });
    }
    code
}

fn code_of_prompts(prompts: &[Prompt]) -> Source {
    let mut code = Source::default();
    prompts.iter().for_each(|prompt| code.push_at(Some(prompt.place.clone()), &prompt.source));
    code
}

impl<'t> Page<'t> {
    fn of(source: &'t Source, model: &'t ExpectedText) -> Self {
        let lines = source.placed_lines().map(|(place, text)| PageLine { place, text });
        Self { lines: lines.collect(), model, flags: Flags::default() }
    }

    fn prompts(&self, driver: Driver) -> Vec<Prompt> {
        match driver {
            Driver::Python => python::prompts(self),
            Driver::Shell => shell::prompts(self),
        }
    }

    /// The prompt that stands on the `written` lines, with `output` under it behind `margin`.
    fn prompt(
        &self,
        written: &[PageLine<'_>],
        source: String,
        output: String,
        margin: &str,
    ) -> Prompt {
        let place = written[0].place.clone().unwrap_or(Place::at(self.model.line));
        let last = written[written.len() - 1].place.as_ref().and_then(Place::in_document);
        let home = last.map_or(TextSource::Elsewhere, |after| TextSource::Prompt {
            after,
            margin: margin.into(),
        });
        let line = place.in_document().unwrap_or(self.model.line);
        Prompt {
            place,
            shown: written.iter().flat_map(|line| [line.text, "\n"]).collect(),
            source,
            output: ExpectedText { text: output, raw: None, line, home, ..self.model.clone() },
            flags: Flags::default(),
            malformed: None,
        }
    }
}
