//! Runs a regex with look-around or back-references, within a budget.
//!
//! The library's own limit counts the backtracks of one search. It does not see a look-ahead that
//! reads to the end of a long text from every position, nor many searches of one text. So the
//! text itself counts how often it is read, and ends the search when the budget is spent.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use fancy_regex::{Assertion, Expr, Input, LookAround, Regex, RegexBuilder};
use regex_syntax::ast::ErrorKind;

use super::{Captures, Match, RegexError};
use crate::limits::{REGEX_BACKTRACKS, REGEX_STEPS, REGEX_STEPS_PER_BYTE, REGEX_TIME};

/// The clock is read once in this many steps.
const CLOCK_INTERVAL: u64 = 32;

/// A compiled regex that the `regex` crate cannot run.
#[derive(Debug)]
pub struct Backtracker {
    regex: Regex,
    /// The name of each group, by its number.
    names: Arc<[Option<String>]>,
    has_given_up: AtomicBool,
}

/// The work that is left to the searches of one text. A regex that does not backtrack uses none.
pub struct Budget {
    steps: Cell<u64>,
    time: Cell<Duration>,
}

/// The budget is spent.
pub struct Spent;

/// A text that charges a step for each look at it.
struct MeteredText<'a> {
    text: &'a str,
    steps: &'a Cell<u64>,
    deadline: Instant,
}

impl Budget {
    pub fn for_text(text: &str) -> Self {
        let steps = REGEX_STEPS + REGEX_STEPS_PER_BYTE * text.len() as u64;
        Self { steps: Cell::new(steps), time: Cell::new(REGEX_TIME) }
    }
}

/// Whether a text has look-around, a back-reference or an atomic group. Any other text that the
/// `regex` crate refuses stays an error, though `fancy-regex` would take `a{` literally.
pub fn is_needed_for(text: &str) -> bool {
    let backtracks = |expr: &Expr| {
        matches!(expr, Expr::LookAround(..) | Expr::Backref { .. } | Expr::AtomicGroup(_))
    };
    let is_unsupported = |kind: &ErrorKind| {
        matches!(kind, ErrorKind::UnsupportedLookAround | ErrorKind::UnsupportedBackreference)
    };
    regex_syntax::ast::parse::Parser::new().parse(text).is_err_and(|it| is_unsupported(it.kind()))
        || Expr::parse_tree(text).is_ok_and(|tree| tree.expr.has_descendant_or_self(backtracks))
}

impl Backtracker {
    pub fn new(text: &str) -> Result<Self, RegexError> {
        let regex = RegexBuilder::new(text)
            .multi_line(true)
            .crlf(true)
            .backtrack_limit(REGEX_BACKTRACKS)
            .build()
            .map_err(|error| RegexError::Backtracking(Box::new(error)))?;
        // The library lets two groups share a name, and then only one of them can be read.
        let openings = |name: &str| {
            let count = |start: &str| text.matches(&format!("{start}{name}>")).count();
            count("(?<") + count("(?P<")
        };
        if let Some(name) = regex.capture_names().flatten().find(|name| openings(name) > 1) {
            return Err(RegexError::RepeatedName(name.to_owned()));
        }
        let names = regex.capture_names().map(|name| name.map(str::to_owned)).collect();
        Ok(Self { regex, names, has_given_up: AtomicBool::new(false) })
    }

    pub fn as_str(&self) -> &str {
        self.regex.as_str()
    }

    pub fn names(&self) -> &[Option<String>] {
        &self.names
    }

    pub fn has_given_up(&self) -> bool {
        self.has_given_up.load(Ordering::Relaxed)
    }

    pub fn captures_at<'t>(
        &self,
        text: &'t str,
        start: usize,
        budget: &Budget,
    ) -> Result<Option<Captures<'t>>, Spent> {
        let deadline = Instant::now() + budget.time.get();
        let metered = MeteredText { text, steps: &budget.steps, deadline };
        let search = || {
            let found = self.regex.captures_from_pos(&metered, start).map_err(|_| Spent)?;
            Ok(found.map(|found| {
                let groups = found.iter().map(|group| Some(Match::new(text, group?)));
                Captures::listed(groups.collect(), Arc::clone(&self.names))
            }))
        };
        let found = match panic::catch_unwind(AssertUnwindSafe(search)) {
            Ok(found) => found,
            Err(payload) if payload.is::<Spent>() => Err(Spent),
            Err(payload) => panic::resume_unwind(payload),
        };
        budget.time.set(deadline.saturating_duration_since(Instant::now()));
        found.inspect_err(|_| self.has_given_up.store(true, Ordering::Relaxed))
    }

    /// The regex without what backtracks: `(?<=# out: )(.)\1` has the outline `# out: (.).*`.
    pub fn outline(&self) -> String {
        Expr::parse_tree(self.as_str()).map(|tree| outline(&tree.expr)).unwrap_or_default()
    }
}

fn outline(expr: &Expr) -> String {
    let parts = || Vec::from_iter(expr.children_iter().map(outline));
    match expr {
        Expr::Literal { .. } | Expr::Delegate { .. } | Expr::Any { .. } => {
            let mut text = String::new();
            expr.to_str(&mut text, 0);
            text
        }
        Expr::Assertion(Assertion::StartText | Assertion::StartLine { .. }) => "^".to_owned(),
        Expr::Empty
        | Expr::Assertion(_)
        | Expr::LookAround(_, LookAround::LookAheadNeg | LookAround::LookBehindNeg) => {
            String::new()
        }
        // What follows a look-ahead reads the same text again, so the two are not one fixed text.
        Expr::LookAround(inner, LookAround::LookAhead) => format!("{}.*", outline(inner)),
        Expr::Concat(_) | Expr::Group(_) | Expr::AtomicGroup(_) | Expr::LookAround(..) => {
            parts().concat()
        }
        Expr::Alt(_) => format!("(?:{})", parts().join("|")),
        Expr::Repeat { child, hi: 1, .. } => format!("(?:{})?", outline(child)),
        Expr::Repeat { child, .. } => format!("(?:{})*", outline(child)),
        _ => ".*".to_owned(),
    }
}

impl MeteredText<'_> {
    /// The library has no way to cancel a search, so this unwinds out of it. Unlike a panic, that
    /// prints nothing.
    fn read(&self) -> &str {
        let left = self.steps.get();
        if left == 0 || (left.is_multiple_of(CLOCK_INTERVAL) && Instant::now() > self.deadline) {
            panic::resume_unwind(Box::new(Spent));
        }
        self.steps.set(left - 1);
        self.text
    }
}

impl Input for MeteredText<'_> {
    type Match<'t>
        = std::ops::Range<usize>
    where
        Self: 't;

    fn len(&self) -> usize {
        self.text.len()
    }

    fn as_bytes(&self) -> &[u8] {
        self.read().as_bytes()
    }

    fn is_char_boundary(&self, index: usize) -> bool {
        self.text.is_char_boundary(index)
    }

    fn is_ascii(&self) -> bool {
        self.read().is_ascii()
    }

    fn prev_codepoint_ix(&self, index: usize) -> usize {
        self.read().prev_codepoint_ix(index)
    }

    fn make_match(&self, start: usize, end: usize) -> Self::Match<'_> {
        start..end
    }

    fn advance_position(&self, index: usize) -> usize {
        self.read().advance_position(index)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_search_that_reads_far_ahead_from_every_position_runs_out_of_time() {
        let regex = Backtracker::new(r"(?=(?s:.*)y)x(?!x)").unwrap();
        let text = "x".repeat(1 << 18);
        let budget =
            Budget { time: Cell::new(Duration::from_millis(20)), ..Budget::for_text(&text) };
        assert!(regex.captures_at(&text, 0, &budget).is_err());
        // The regex is none the worse for it.
        assert!(matches!(regex.captures_at("xy", 0, &Budget::for_text("xy")), Ok(Some(_))));
    }

    #[test]
    fn a_long_text_alone_does_not_spend_the_budget() {
        let regex = Backtracker::new(r"(?<!a)b").unwrap();
        let text = "x".repeat(1_100_000) + "b";
        assert!(matches!(regex.captures_at(&text, 0, &Budget::for_text(&text)), Ok(Some(_))));
    }
}
