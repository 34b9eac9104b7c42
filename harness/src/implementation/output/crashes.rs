//! Recognises a crash by what was printed, since a sanitizer or a broken compiler may exit with 1 or 0.

use std::sync::LazyLock;

use conform_protocol::{Phase, Request};
use regex::RegexBuilder;
use serde::Deserialize;

use super::diagnostics::without_colour;
use crate::model::observation::Outcome;
use crate::model::reason::Crash;
use crate::system::user_regex::{BacktrackLimit, UserRegex};
use crate::system::yaml;

static BUILT_IN: LazyLock<Vec<(CrashPattern, UserRegex)>> = LazyLock::new(|| {
    let signs: Vec<CrashPattern> = yaml::parse(include_str!("crashes.yaml")).expect("valid signs");
    let compiled = |sign: CrashPattern| {
        let mut regex = RegexBuilder::new(&sign.patterns.join("|"));
        (sign, regex.multi_line(true).crlf(true).build().expect("valid regexes").into())
    };
    signs.into_iter().map(compiled).collect()
});

/// An implementation's own patterns, which count beside the built-in ones.
#[derive(Clone, Debug, Default)]
pub struct Crashes(pub Vec<UserRegex>);

/// What the process that printed a text does. A pattern that counts for one kind counts for the later
/// ones too: a panic is a crash of a checker, but may be a program's own trap.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
pub enum ProcessKind {
    /// It runs a program that an earlier step built.
    #[serde(rename = "anyone")]
    Program,
    /// It reads the source, and may run it.
    #[serde(rename = "compiler")]
    Compiler,
    /// It reads the source, and does not run it.
    #[serde(rename = "checker")]
    Checker,
}

/// A text to search.
#[derive(Clone, Copy)]
pub enum Printed<'a> {
    Stderr(&'a str),
    /// Only a checker's is searched. It may hold the whole source, as a preprocessor's does.
    Stdout(&'a str),
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct CrashPattern {
    what: String,
    from: ProcessKind,
    patterns: Vec<String>,
}

impl Crashes {
    /// The crash that a text tells of. Its words hold no address or process id, so that they are
    /// the same on every run.
    pub fn find(
        &self,
        printed: Printed<'_>,
        kind: ProcessKind,
        request: &Request,
        phase: Phase,
    ) -> Option<Outcome> {
        let text = match printed {
            Printed::Stdout(_) if kind != ProcessKind::Checker => return None,
            Printed::Stderr("") | Printed::Stdout("") => return None,
            Printed::Stderr(text) | Printed::Stdout(text) => without_colour(text),
        };
        let is_in = |regex: &UserRegex| -> Result<bool, BacktrackLimit> {
            let mut quotations = 0;
            for found in regex.captures_iter(&text) {
                let found = found?.get_match();
                if found.is_empty() {
                    continue;
                }
                if quotations >= MOST_QUOTATIONS
                    || !is_quotation(&text, found.start(), printed, request)
                {
                    return Ok(true);
                }
                quotations += 1;
            }
            Ok(false)
        };
        let built_in =
            BUILT_IN.iter().find(|(sign, regex)| sign.from <= kind && is_in(regex) == Ok(true));
        let crash = built_in.map(|(sign, _)| Crash::Printed { what: sign.what.clone(), phase });
        let by_own_pattern = |regex: &UserRegex| match is_in(regex) {
            Ok(is_in) => is_in.then(|| Crash::PrintedMatch { regex: regex.to_string(), phase }),
            Err(limit) => Some(limit.into()),
        };
        crash.or_else(|| self.0.iter().find_map(by_own_pattern)).map(Outcome::from)
    }
}

/// Telling a quotation from a crash takes a search of the source. Past this many, it is a crash.
const MOST_QUOTATIONS: usize = 1000;

/// Whether the line around `at` is one of the case's own, shown by a compiler: after a gutter, or
/// bare under its message or over a caret.
fn is_quotation(text: &str, at: usize, printed: Printed<'_>, request: &Request) -> bool {
    let is_own = |line: &str| {
        let mut lines = request.files.values().chain([&request.source]).flat_map(|own| own.lines());
        !line.trim().is_empty() && lines.any(|own| own.trim() == line.trim())
    };
    let (before, rest) = text.split_at(text[..at].rfind('\n').map_or(0, |end| end + 1));
    let mut lines = rest.lines();
    let line = lines.next().unwrap_or_default();
    let is_message = |line: &str| {
        ["error", "warning"].iter().any(|word| line.to_lowercase().contains(word)) && !is_own(line)
    };
    let mut is_shown = || {
        matches!(printed, Printed::Stdout(_))
            || line.starts_with([' ', '\t'])
            || lines.next().is_some_and(|next| next.trim_start().starts_with(['^', '~']))
            || before.lines().next_back().is_some_and(is_message)
    };
    line.split_once('|').is_some_and(|(_, quoted)| is_own(quoted)) || (is_own(line) && is_shown())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The first kind of process for which `stderr` is a crash.
    fn first_kind(stderr: &str, source: &str) -> Option<ProcessKind> {
        let request = Request::new("toy", Phase::Check, source);
        [ProcessKind::Program, ProcessKind::Compiler, ProcessKind::Checker].into_iter().find(
            |kind| {
                Crashes::default()
                    .find(Printed::Stderr(stderr), *kind, &request, Phase::Check)
                    .is_some()
            },
        )
    }

    #[test]
    fn each_sign_counts_where_the_program_cannot_have_given_it() {
        let sanitizers = [
            "==7==ERROR: LeakSanitizer: detected memory leaks",
            "\x1b[1m\x1b[31m==7==ERROR: HWAddressSanitizer: tag-mismatch\x1b[0m",
            "==7==WARNING: MemorySanitizer: use-of-uninitialized-value",
            "WARNING: ThreadSanitizer: data race (pid=7)",
            "SUMMARY: UndefinedBehaviorSanitizer: undefined-behavior a.c:2:3",
            "my src/lex.cpp:12:9: runtime error: shift exponent 40 is too large",
            "WARNING: DATA RACE\r",
        ];
        let compilers = [
            "case.c:3:1: internal compiler error: in fold, at fold.cc:9",
            "cc1plus: internal compiler error: Segmentation fault",
            "error: internal compiler error: no type for node",
            "./case.go:4:2: internal compiler error: bad type",
            "clang: error: clang frontend command failed due to signal (use -v)",
            "<unknown>:0: error: compile command failed due to signal 11",
            "PLEASE submit a bug report to the maintainers",
            "thread 'rustc' (12) panicked at compiler/a.rs:1:1:",
            "An exception has occurred in the compiler (21.0.1). Please file a bug",
        ];
        let checkers = ["thread 'main' panicked at src/a.rs:1:1:", "goroutine 1 [running]:"];
        let all: [(_, &[&str]); 3] = [
            (ProcessKind::Program, &sanitizers),
            (ProcessKind::Compiler, &compilers),
            (ProcessKind::Checker, &checkers),
        ];
        for (kind, lines) in all {
            for line in lines {
                assert_eq!(first_kind(&format!("first\n{line}\nlast\n"), ""), Some(kind), "{line}");
            }
        }
    }

    #[test]
    fn words_about_a_crash_are_none() {
        for stderr in [
            "    3 | // a.c:1:1: internal compiler error: no",
            "3 | a.c:1:1: runtime error: no",
            "case.c:1:2: error: #error internal compiler error: no",
            "case.c:1:2: error: unknown name 'AddressSanitizer'",
            "case.toy:1:2: runtime error: division by zero",
            "error[E0080]: evaluation panicked: thread 'main' panicked at noon",
            "==7==WARNING: ASan doesn't fully support makecontext",
            "==7== ERROR SUMMARY: 0 errors from 0 contexts",
        ] {
            assert_eq!(first_kind(stderr, ""), None, "{stderr}");
        }
    }

    #[test]
    fn a_source_line_that_is_quoted_bare_is_no_crash() {
        let line = "internal compiler error: no";
        assert_eq!(first_kind(&format!("A.java:1: error: what\n{line}\n"), line), None);
        assert_eq!(first_kind(&format!("A.java:1\n{line}\n  ^\n"), line), None);
        let again = format!("A.java:1\n{line}\n^\n{line}\n");
        assert_eq!(first_kind(&again, line), Some(ProcessKind::Compiler));
    }
}
