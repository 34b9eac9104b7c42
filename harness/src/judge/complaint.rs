//! Whether an implementation's complaint holds an expected text.

use super::text::comparable;
use crate::model::case::{Case, Streams};
use crate::model::observation::Observation;

/// The complaint is standard error and the diagnostics' messages, or else standard output.
pub fn contains(case: &Case, observation: &Observation, message: &str) -> bool {
    let message = comparable(message);
    let Observation { stdout, stderr, diagnostics, .. } = observation;
    let is_silent = (stderr.text.trim().is_empty() && diagnostics.is_empty())
        || case.extras.streams == Streams::Merged;
    let stream = comparable(if is_silent { &stdout.text } else { &stderr.text });
    // The text often stands in a comment of the very line that a compiler quotes.
    let sources = case.files.iter().map(|file| &file.source).chain([&case.source]);
    let telling: Vec<&str> = (sources.flat_map(|source| source.text().lines()))
        .filter(|line| line.contains(&message))
        .map(str::trim)
        .collect();
    let lines: Vec<&str> = stream.split('\n').collect();
    let is_quotation = |index: usize| {
        let line = lines[index];
        let after_gutter = line.split_once(['|', '│']).map(|(_, quoted)| quoted.trim());
        let is_shown = line.starts_with([' ', '\t'])
            || lines.get(index + 1).is_some_and(|next| next.trim_start().starts_with(['^', '~']));
        after_gutter.is_some_and(|quoted| telling.contains(&quoted))
            || (is_shown && telling.contains(&line.trim()))
    };
    let said = Vec::from_iter((0..lines.len()).filter(|it| !is_quotation(*it)).map(|it| lines[it]));
    let holds = |text: &str| !text.trim().is_empty() && text.contains(&message);
    holds(&said.join("\n")) || diagnostics.iter().any(|found| holds(&found.message))
}
