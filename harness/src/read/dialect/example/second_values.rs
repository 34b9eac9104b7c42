//! Warns where an example is given a second value, and only one is kept.

use super::Example;
use crate::problem::Problem;
use crate::read::dialect::syntax::words::{self, Words};

impl Example {
    /// Adds words that its document states at `line`.
    pub fn state(&mut self, words: Words, line: u32) {
        words.singles().into_iter().for_each(|word| self.note_word(word, line));
        self.words.amend(words);
    }

    /// Warns if a rule's words take the place of the phase or the status that its document states.
    pub fn note_overridden(&mut self, of_rule: &Words) {
        if self.stated.is_empty() {
            return;
        }
        for (key, later) in
            of_rule.singles().into_iter().filter(|it| matches!(it.0, "phase" | "exit"))
        {
            for (_, own) in self.stated.iter().filter(|it| it.0 == key && it.1 != later) {
                let message = format!(
                    "a rule of its dialect puts `{later}` in the place of `{own}`; \
                     remove that word, or narrow the rule"
                );
                self.warnings.push(Problem::warning(message).at(self.position.line));
            }
        }
    }

    /// Warns that one `stream` is given by two things, each named as a noun.
    pub fn note_second_text(&mut self, stream: &str, (earlier, later): (&str, &str), line: u32) {
        let message = format!(
            "both {earlier} and {later} give this case its `{stream}`, and only the last counts; \
             keep one"
        );
        self.warnings.push(Problem::warning(message).at(line));
    }

    pub(super) fn note_word(&mut self, (key, written): (&'static str, String), line: u32) {
        let earlier = self.stated.extract_if(.., |it| it.0 == key).filter(|it| it.1 != written);
        self.warnings.extend(earlier.map(|it| words::second_value(&it.1, &written).at(line)));
        self.stated.push((key, written));
    }
}
