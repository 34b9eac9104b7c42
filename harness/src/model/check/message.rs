//! `message="text"`: text that must be in the complaint with which the program ended.

use conform_protocol::Phase;

use super::{Channel, Claim, Detail};
use crate::model::case::{Case, ExpectedOutcome, Streams};
use crate::model::comparison::text::comparable;
use crate::model::mismatch::Mismatch;
use crate::model::observation::Observation;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Message(pub String);

impl Claim for Message {
    fn judge(&self, case: &Case, observation: &Observation) -> Vec<Mismatch> {
        let is_missing = !complaint_contains(case, observation, &self.0);
        Vec::from_iter(is_missing.then(|| Mismatch::MissingMessage(self.0.clone())))
    }

    fn reads(&self, _channel: Channel) -> bool {
        true
    }

    fn summary(&self) -> Vec<String> {
        vec![format!("says {:?}", self.0.trim_end())]
    }

    fn detail(&self) -> Option<Detail> {
        Some(Detail { title: "expected in the complaint".to_owned(), text: self.0.clone() })
    }

    fn pins_error(&self) -> bool {
        true
    }

    fn is_untied(&self) -> bool {
        true
    }

    fn is_met_by_context(&self, case: &Case, alone: &Observation) -> bool {
        complaint_contains(case, alone, &self.0)
    }

    fn names_file(&self, name: &str) -> bool {
        self.0.contains(name)
    }
}

/// Whether the case claims that its program runs, and then traps.
pub(super) fn expects_trap(case: &Case) -> bool {
    case.phase == Phase::Eval && case.expectation.outcome == ExpectedOutcome::Reject
}

/// The complaint is the errors' messages and standard error, or else standard output. Of those,
/// only the grounds of the rejection count.
fn complaint_contains(case: &Case, observation: &Observation, message: &str) -> bool {
    let message = comparable(message);
    let Observation { stdout, stderr, diagnostics, .. } = observation;
    let is_silent = (stderr.text.trim().is_empty() && diagnostics.is_empty())
        || case.extras.streams == Streams::Merged;
    let is_printed = || says(case, if is_silent { &stdout.text } else { &stderr.text }, &message);
    let holds = |text: &str| !text.trim().is_empty() && text.contains(&message);
    let Some(grounds) = observation.grounds(expects_trap(case)) else {
        return is_printed() || observation.errors().any(|error| holds(&error.message));
    };
    let text = String::from_iter(grounds.iter().map(|it| it.text.as_str()));
    // The stream is asked too, since what the earlier cases of a group printed is taken off it.
    (says(case, &text, &message) && is_printed())
        || grounds.iter().flat_map(|it| &it.messages).any(|text| holds(text))
}

/// Whether `printed` holds the message outside the source lines that it quotes.
fn says(case: &Case, printed: &str, message: &str) -> bool {
    let stream = comparable(printed);
    // The text often stands in a comment of the very line that a compiler quotes.
    let sources = case.files.iter().map(|file| &file.source).chain([&case.source]);
    let quotable: Vec<&str> = (sources.flat_map(|source| source.text().lines()))
        .filter(|line| line.contains(message))
        .map(str::trim)
        .collect();
    let lines: Vec<&str> = stream.split('\n').collect();
    let is_quotation = |index: usize| {
        let line = lines[index];
        let after_gutter = line.split_once(['|', '│']).map(|(_, quoted)| quoted.trim());
        let is_shown = line.starts_with([' ', '\t'])
            || lines.get(index + 1).is_some_and(|next| next.trim_start().starts_with(['^', '~']));
        after_gutter.is_some_and(|quoted| quotable.contains(&quoted))
            || (is_shown && quotable.contains(&line.trim()))
    };
    let said = Vec::from_iter((0..lines.len()).filter(|it| !is_quotation(*it)).map(|it| lines[it]));
    let said = said.join("\n");
    !said.trim().is_empty() && said.contains(message)
}
