//! `message="text"`: text that the implementation's complaint must contain.

use super::{Channel, Claim, Detail};
use crate::model::case::{Case, Streams};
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

/// The complaint is standard error and the diagnostics' messages, or else standard output.
fn complaint_contains(case: &Case, observation: &Observation, message: &str) -> bool {
    let message = comparable(message);
    let Observation { stdout, stderr, diagnostics, .. } = observation;
    let is_silent = (stderr.text.trim().is_empty() && diagnostics.is_empty())
        || case.extras.streams == Streams::Merged;
    let stream = comparable(if is_silent { &stdout.text } else { &stderr.text });
    // The text often stands in a comment of the very line that a compiler quotes.
    let sources = case.files.iter().map(|file| &file.source).chain([&case.source]);
    let quotable: Vec<&str> = (sources.flat_map(|source| source.text().lines()))
        .filter(|line| line.contains(&message))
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
    let holds = |text: &str| !text.trim().is_empty() && text.contains(&message);
    holds(&said.join("\n")) || diagnostics.iter().any(|found| holds(&found.message))
}
