//! The check of a transcript: each prompt prints what the page shows under it.

use std::sync::{Arc, LazyLock};

use regex::Regex;

use super::{Channel, Claim, Detail, ExpectedText, Slot};
use crate::model::case::{Case, Matching};
use crate::model::comparison::doctest::{Traceback, type_of};
use crate::model::comparison::text::{comparable, whole_lines};
use crate::model::comparison::{Unblessable, diff};
use crate::model::mismatch::{Mismatch, PromptFailure};
use crate::model::observation::Observation;
use crate::model::transcript::{Driver, Prompt, Reply, ReplyEnding, Script, is_remark};

/// What a command prints when it could not do its job at all, in lower case. `bless` writes none of
/// these unless the page has it already.
const TROUBLE: [&str; 6] = [
    "not found",
    "no such file",
    "no module named",
    "permission denied",
    "syntax error",
    "traceback (most recent call last)",
];

/// The prompts of one block.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Transcript {
    pub driver: Driver,
    /// All its prompts and their output, as the page has them.
    pub page: ExpectedText,
    pub prompts: Vec<Prompt>,
    /// The script that runs it, and its position there. A case of a stored report has none.
    pub script: Option<(Arc<Script>, usize)>,
}

impl Claim for Transcript {
    fn judge(&self, _case: &Case, observation: &Observation) -> Vec<Mismatch> {
        let mut mismatches = Vec::new();
        for (index, prompt) in self.prompts.iter().enumerate() {
            let reply = observation.replies.get(index);
            let failure = match (&prompt.malformed, reply) {
                (Some(why), _) => Some(PromptFailure::Malformed(why.clone())),
                (None, Some(reply)) => self.failure(prompt, reply),
                (None, None) => Some(PromptFailure::NotReached),
            };
            let is_over = matches!(failure, Some(PromptFailure::NotReached | PromptFailure::Cut));
            let place = prompt.place.clone();
            mismatches.extend(failure.map(|failure| Mismatch::Prompt { index, place, failure }));
            if is_over {
                break;
            }
        }
        mismatches
    }

    fn reads(&self, channel: Channel) -> bool {
        channel == Channel::Output
    }

    fn summary(&self) -> Vec<String> {
        vec![match self.prompts.len() {
            1 => "output of 1 prompt compared".to_owned(),
            count => format!("output of {count} prompts compared"),
        }]
    }

    fn detail(&self) -> Option<Detail> {
        Some(Detail { title: "expected transcript".to_owned(), text: self.page.text.clone() })
    }

    fn pins_error(&self) -> bool {
        false
    }

    fn is_met_by_context(&self, _case: &Case, _alone: &Observation) -> bool {
        false
    }

    fn texts(&self) -> Vec<(Slot, &ExpectedText)> {
        self.prompts.iter().enumerate().map(|(at, it)| (Slot::Prompt(at), &it.output)).collect()
    }

    fn text(&self, slot: Slot) -> Option<&ExpectedText> {
        let Slot::Prompt(index) = slot else { return None };
        self.prompts.get(index).map(|prompt| &prompt.output)
    }

    fn diff(&self, slot: Slot, observation: &Observation) -> Option<String> {
        let (prompt, reply) = self.at(slot, observation)?;
        let (expected, printed) = (&prompt.output.text, &reply.output.text);
        let (expected, actual) = match (&reply.ending, Traceback::of(expected)) {
            (ReplyEnding::Raised { message, .. }, Some(expected_one))
                if type_of(expected_one.message) == type_of(message) =>
            {
                (&expected[..], format!("{}{message}", expected_one.head))
            }
            (ReplyEnding::Raised { traceback, .. }, _) => {
                (&expected[..], format!("{printed}{traceback}"))
            }
            (ReplyEnding::Returned, _) => (&expected[..], prompt.flags.as_written(printed)),
            _ => (self.split(prompt, reply).without_unprinted_remarks(printed), printed.clone()),
        };
        Some(match prompt.output.matching {
            Matching::Exact => diff::of_bytes(expected.as_bytes(), actual.as_bytes()),
            other => diff::unified(&comparable(expected), &comparable(&actual), other),
        })
    }

    fn bless(&self, slot: Slot, observation: &Observation) -> Option<Result<Vec<u8>, Unblessable>> {
        let (prompt, reply) = self.at(slot, observation)?;
        let text = match self.driver {
            Driver::Python => bless_python(prompt, reply),
            Driver::Shell => bless_command(prompt, self.split(prompt, reply), reply),
        };
        Some(text.and_then(|new| keep_authors_lines(&prompt.output.text, new)).map(Vec::from))
    }
}

impl Transcript {
    fn at<'a>(&'a self, slot: Slot, of: &'a Observation) -> Option<(&'a Prompt, &'a Reply)> {
        let Slot::Prompt(index) = slot else { return None };
        self.prompts.get(index).zip(of.replies.get(index))
    }

    /// Divides the lines under a command. At the end of a block, where no command is left for a
    /// remark to introduce, the `#` lines that go on from printed ones are output too.
    fn split<'p>(&self, prompt: &'p Prompt, reply: &Reply) -> Under<'p> {
        let mut under = Under::of(&prompt.output.text);
        let is_last = self.prompts.last().is_some_and(|last| std::ptr::eq(last, prompt));
        if is_last && reply.output.text.lines().last().is_some_and(|it| it.starts_with('#')) {
            let touching =
                under.remarks().split_inclusive('\n').take_while(|it| it.starts_with('#'));
            under.output_end += touching.map(str::len).sum::<usize>();
        }
        under
    }

    fn failure(&self, prompt: &Prompt, reply: &Reply) -> Option<PromptFailure> {
        let (stated, printed) = (&prompt.output, &reply.output);
        let differs = |remark| PromptFailure::Differs { remark };
        match (self.driver, &reply.ending) {
            (_, ReplyEnding::NotReached) => Some(PromptFailure::NotReached),
            (_, ReplyEnding::Cut) => Some(PromptFailure::Cut),
            (Driver::Python, ReplyEnding::Skipped) => None,
            (_, ReplyEnding::Raised { message, .. }) => {
                let first_line = message.lines().next().unwrap_or_default().to_owned();
                match Traceback::of(&stated.text) {
                    Some(expected) if prompt.flags.matches_exception(expected.message, message) => {
                        None
                    }
                    Some(_) => Some(PromptFailure::RaisedOther(first_line)),
                    None => Some(PromptFailure::Raised(first_line)),
                }
            }
            (Driver::Python, _) if stated.matching == Matching::Exact => {
                (!prompt.flags.matches(&stated.text, &printed.text)).then(|| differs(None))
            }
            _ => {
                // The remarks at the end are output only as far as the command printed them.
                let under = self.split(prompt, reply);
                let readings = [under.without_unprinted_remarks(&printed.text), under.output()];
                let [first, second] = readings.map(|text| {
                    // An empty line is the same as no line to a comparison, but not on a terminal.
                    let lacks_line = stated.matching == Matching::Exact
                        && text.is_empty() != printed.text.is_empty();
                    let reading = ExpectedText { text: text.to_owned(), ..stated.clone() };
                    let difference = reading.compare(printed).map(|it| differs(it.remark()));
                    difference.or(lacks_line.then(|| differs(None)))
                });
                second.and(first)
            }
        }
    }
}

/// The lines under a command: its output, and then the empty lines and `#` remarks at their end.
#[derive(Clone, Copy)]
struct Under<'t> {
    text: &'t str,
    output_end: usize,
}

impl<'t> Under<'t> {
    fn of(text: &'t str) -> Self {
        let remarks = text.split_inclusive('\n').rev().take_while(|line| is_remark(line));
        Self { text, output_end: text.len() - remarks.map(str::len).sum::<usize>() }
    }

    fn output(self) -> &'t str {
        &self.text[..self.output_end]
    }

    fn remarks(self) -> &'t str {
        &self.text[self.output_end..]
    }

    /// The output, with only as many of the remarks as the command has printed lines for.
    fn without_unprinted_remarks(self, printed: &str) -> &'t str {
        let lines = self.text.split_inclusive('\n').take(printed.lines().count());
        &self.text[..self.output_end.max(lines.map(str::len).sum())]
    }
}

/// Refuses `new` text that drops a line which was read as output, but which its author more likely
/// meant as a prompt, as an indented remark, or as the end of some markup.
fn keep_authors_lines(old: &str, new: String) -> Result<String, Unblessable> {
    static AUTHORS: LazyLock<Regex> = LazyLock::new(|| {
        let prompt =
            r"^[ \t]*(?:(?:\S*[\w~\])] ?)?\$|[%❯]|>>|In \[\d+\]:)[ \t\x{a0}]\S.*|^\$[a-z./].*";
        let others = r"^[ \t]*\n(?:#.*\n)*[ \t]+#.*|^[ \t]*</(?:pre|code|details)>.*|^.*-->[ \t]*$";
        Regex::new(&format!("(?m){prompt}|{others}")).expect("a valid regex")
    });
    if AUTHORS.find_iter(old).all(|line| new.contains(line.as_str().trim())) {
        return Ok(new);
    }
    Err(Unblessable(
        "a line under a prompt is read as its output, but looks like a prompt, a remark or markup; \
         correct that line, or remove it by hand",
    ))
}

fn bless_python(prompt: &Prompt, reply: &Reply) -> Result<String, Unblessable> {
    let (stated, flags) = (&prompt.output, prompt.flags);
    match (&reply.ending, Traceback::of(&stated.text)) {
        (ReplyEnding::Raised { message, .. }, Some(expected))
            if type_of(expected.message) == type_of(message) =>
        {
            Ok(format!("{}{}", expected.head, flags.bless(expected.message, message)?))
        }
        (ReplyEnding::Raised { .. }, _) => Err(Unblessable(
            "it raises an exception that the page does not expect; mend that, or write the \
             traceback by hand",
        )),
        (_, Some(_)) => Err(Unblessable(
            "it no longer raises the exception that the page expects; mend that, or remove the \
             traceback by hand",
        )),
        _ if stated.matching == Matching::Exact => flags.bless(&stated.text, &reply.output.text),
        _ => bless_lines(stated, &stated.text, reply),
    }
}

fn bless_command(prompt: &Prompt, under: Under<'_>, reply: &Reply) -> Result<String, Unblessable> {
    let (stated, printed) = (&prompt.output, &reply.output.text);
    let ReplyEnding::Exited { status, complained } = reply.ending else {
        return Err(Unblessable("a prompt with no command has text under it; edit that by hand"));
    };
    let [page, said] = [&stated.text, printed].map(|text| text.to_lowercase());
    let has_failed = complained || status != Some(0);
    let is_new = |sign: &&str| said.contains(sign) && !page.contains(sign);
    // A shell gives these statuses for a command that it cannot start, or that a signal ends.
    let is_broken = complained || status.is_some_and(|status| status >= 126);
    if (has_failed && TROUBLE.iter().any(is_new))
        || (is_broken && !TROUBLE.iter().any(|sign| page.contains(sign)))
    {
        return Err(Unblessable(
            "a command fails in a way that the page does not expect; mend that, or write its \
             complaint by hand",
        ));
    }
    let (output, remarks) = (under.output(), under.remarks());
    let new = bless_lines(stated, output, reply)?;
    // Remarks with which the new output ends are its own lines, and are not written twice.
    let ends = remarks.match_indices('\n').map(|(at, _)| at + 1);
    let is_printed = |end: &usize| Under::of(&new).remarks().ends_with(&remarks[..*end]);
    let is_whole_lines = |end: &usize| new.len() == *end || new[..new.len() - end].ends_with('\n');
    let printed_part = ends.filter(is_printed).rfind(is_whole_lines).unwrap_or(0);
    Ok(format!("{new}{}", &remarks[printed_part..]))
}

/// Whole lines that match what the prompt printed, in place of the lines `old` of `stated`.
fn bless_lines(stated: &ExpectedText, old: &str, reply: &Reply) -> Result<String, Unblessable> {
    let stated = ExpectedText { text: old.to_owned(), ..stated.clone() };
    let text = String::from_utf8_lossy(&stated.bless(&reply.output)?).into_owned();
    let is_empty_line = stated.matching == Matching::Exact && reply.output.text == "\n";
    Ok(match stated.matching {
        Matching::Bytes => text,
        _ if is_empty_line => "\n".to_owned(),
        _ => whole_lines(&text),
    })
}
