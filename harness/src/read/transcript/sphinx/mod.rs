//! Gives the directives of Sphinx's doctest extension the meaning that they have there.
//!
//! A `testcode` is a case with one prompt, whose output is its `testoutput`. Each group has an
//! interpreter of its own, which runs the group's `testsetup` first and its `testcleanup` last.

mod blocks;
mod options;

use std::collections::HashMap;

pub use blocks::add_blocks;
pub use options::skip_condition;

use super::python::starts_transcript;
use crate::model::case::{ExpectedText, Place, Source, TextSource};
use crate::model::comparison::doctest::Flags;
use crate::model::transcript::{Input, InputKind, Prompt};
use crate::problem::Problem;
use crate::read::document::sphinx::{Directive, Kind};

/// The group of a directive that names none, and of prompts outside any directive.
pub const DEFAULT_GROUP: &str = "default";
const EVERY_GROUP: &str = "*";

/// The directives of one page, and what they mean for its cases.
#[derive(Default)]
pub struct Tests<'d> {
    directives: Vec<&'d Directive>,
    /// Sphinx also runs the prompts outside directives, as it does in reStructuredText.
    has_every_prompt: bool,
    /// The page says something that only Sphinx reads, so it has Sphinx's flags. With nothing but
    /// bare `doctest` directives it may as well be meant for Python's doctest, which has none.
    needs_sphinx: bool,
    /// The directive of each case that has one, by the case's line.
    of_cases: HashMap<u32, &'d Directive>,
    /// The `testoutput` directives of each `testcode`, by the line of that.
    outputs: HashMap<u32, Vec<&'d Directive>>,
}

/// What a block is to Sphinx.
pub enum Role<'d> {
    /// A test in this group.
    Test(&'d str),
    /// Text that only looks like a transcript, as in a docstring within a `testcode`.
    PartOfDirective,
}

/// Why a directive does not do all that it says.
#[derive(Debug, thiserror::Error)]
enum Unheeded {
    #[error("this `testoutput` follows no `testcode` of its group, so it is not compared; move it")]
    NoCode,
    #[error("the `testoutput` at line {0} takes the place of this one; keep one")]
    Replaced(u32),
    #[error("no case is in the group of this `{}`, so it is not run; correct the group", .0.name())]
    NoCase(Kind),
    #[error("this `doctest` has no `>>>` prompt, so nothing in it is run; make it a `testcode`")]
    NoPrompt,
    #[error(
        "this `{}` is checked only in the group `{group}`, and not in each of its groups; \
         write it once for each",
        .kind.name()
    )]
    SeveralGroups { kind: Kind, group: String },
}

impl<'d> Tests<'d> {
    pub fn new(directives: &'d [Directive], is_markdown: bool) -> Self {
        let directives = Vec::from_iter(directives.iter().filter(|it| it.obstacle.is_none()));
        let needs_sphinx = !directives.iter().all(|it| it.is_bare_doctest());
        Self { directives, has_every_prompt: !is_markdown, needs_sphinx, ..Self::default() }
    }

    /// Says what the block at `line` is, and notes it as a case unless it is only part of a directive.
    pub fn admit(&mut self, line: u32, source: &Source) -> Role<'d> {
        let first_prompt = || source.lines().find(|(_, text)| starts_transcript(text))?.0;
        let directive = self.around(line).filter(|it| it.line == line && it.kind != Kind::Doctest);
        match directive.or_else(|| self.around(first_prompt()?)) {
            None => Role::Test(DEFAULT_GROUP),
            Some(it) if it.kind == Kind::Doctest || (it.kind == Kind::Code && it.line == line) => {
                self.of_cases.insert(line, it);
                Role::Test(home_of(it))
            }
            Some(_) => Role::PartOfDirective,
        }
    }

    /// Gives each `testoutput` to its `testcode`, once the cases at these lines have been admitted.
    /// What is then left without effect is warned of.
    pub fn settle(&mut self, case_lines: &[u32], problems: &mut Vec<Problem>) {
        let groups = Vec::from_iter(case_lines.iter().map(|line| self.group_at(*line)));
        let mut warn = |line: u32, why: Unheeded| problems.push(warning(why).at(line));
        for (index, directive) in self.directives.iter().copied().enumerate() {
            let Directive { kind, line, .. } = *directive;
            let is_shared =
                || groups.iter().any(|it| is_in(directive, it) && *it != home_of(directive));
            match kind {
                Kind::Output => match self.code_before(index, case_lines) {
                    Some(code) => {
                        let outputs = self.outputs.entry(code.line).or_default();
                        if directive.option("skipif").is_none() {
                            // An output with a condition may well be meant as an alternative.
                            outputs
                                .drain(..)
                                .filter(|it| it.option("skipif").is_none())
                                .for_each(|it| warn(it.line, Unheeded::Replaced(line)));
                        }
                        outputs.push(directive);
                    }
                    None => warn(line, Unheeded::NoCode),
                },
                Kind::SetUp | Kind::CleanUp if !groups.iter().any(|it| is_in(directive, it)) => {
                    warn(line, Unheeded::NoCase(kind));
                }
                Kind::Doctest if !directive.body.lines().any(starts_transcript) => {
                    warn(line, Unheeded::NoPrompt);
                }
                Kind::Code | Kind::Doctest if directive.groups.len() > 1 || is_shared() => {
                    warn(line, Unheeded::SeveralGroups { kind, group: home_of(directive).into() });
                }
                _ => {}
            }
        }
        for directive in &self.directives {
            problems
                .extend(options::idle(directive).iter().map(|it| warning(it).at(directive.line)));
        }
    }

    /// The `testcode` that the `testoutput` at `index` is for. No other test of its group may stand
    /// between the two.
    fn code_before(&self, index: usize, case_lines: &[u32]) -> Option<&'d Directive> {
        let output = self.directives[index];
        let group = home_of(output);
        let is_test = |it: &&Directive| matches!(it.kind, Kind::Code | Kind::Doctest);
        let earlier = self.directives[..index].iter().rev().copied();
        let code = earlier.filter(is_test).find(|it| is_in(it, group))?;
        let later = &case_lines[case_lines.partition_point(|line| *line <= code.line)..];
        let mut between = later.iter().take_while(|line| **line < output.line);
        let is_parted = self.has_every_prompt && between.any(|line| self.group_at(*line) == group);
        (code.kind == Kind::Code && !is_parted).then_some(code)
    }

    /// The lines of the other directives that go into the case at `line`.
    pub fn parts(&self, line: u32, is_first_of_group: bool) -> Vec<u32> {
        let group = self.group_at(line);
        let fixtures = self.directives.iter().take(if is_first_of_group { usize::MAX } else { 0 });
        let fixtures = fixtures
            .filter(|it| matches!(it.kind, Kind::SetUp | Kind::CleanUp) && is_in(it, group));
        self.outputs.get(&line).into_iter().flatten().chain(fixtures).map(|it| it.line).collect()
    }

    /// The flags with which the prompts of the case at `line` start.
    pub fn default_flags(&self, line: u32) -> Flags {
        let is_on =
            self.needs_sphinx && (self.has_every_prompt || self.of_cases.contains_key(&line));
        Flags {
            ellipsis: is_on,
            ignore_exception_detail: is_on,
            dont_accept_true_for_1: is_on,
            ..Flags::default()
        }
    }

    /// The flags of the case at `line`, as its `doctest` changes them, and when that is skipped.
    pub fn settings(&self, line: u32, flags: Flags) -> (Flags, Option<String>) {
        let directive = self.of_cases.get(&line);
        directive
            .map_or((flags, None), |it| (options::flags(it, flags), options::skip_condition(it)))
    }

    pub fn is_testcode(&self, line: u32) -> bool {
        self.of_cases.get(&line).is_some_and(|it| it.kind == Kind::Code)
    }

    /// The prompts of the `testcode` at `line`, each with the condition for skipping it. There is one
    /// for each `testoutput` that may count, and exactly one of them runs unless all are skipped.
    pub fn testcode(
        &self,
        (line, code): (u32, &Source),
        flags: Flags,
        model: &ExpectedText,
    ) -> Vec<(Prompt, Option<String>)> {
        let own_condition = self.settings(line, flags).1;
        let first = code.placed_lines().find(|(_, text)| !text.is_empty()).and_then(|it| it.0);
        let text = code.text().trim_start_matches('\n');
        let prompt = |output: ExpectedText, flags: Flags| Prompt {
            place: first.clone().unwrap_or(Place::at(line)),
            shown: text.to_owned(),
            source: if flags.skip { String::new() } else { text.to_owned() },
            output,
            flags: Flags { dont_accept_blankline: true, ..flags },
            malformed: None,
        };
        // An overlay's output takes the place of the page's.
        if !model.text.is_empty() {
            return vec![(prompt(model.clone(), flags), own_condition)];
        }
        // The last `testoutput` that is not skipped counts.
        let (mut prompts, mut outranked) = (Vec::new(), Vec::from_iter(own_condition.clone()));
        for output in self.outputs.get(&line).into_iter().flatten().rev() {
            let skipped =
                options::skip_condition(output).filter(|it| Some(it) != own_condition.as_ref());
            let condition = options::any_of(outranked.iter().cloned().chain(skipped.clone()));
            let home = match output.body.is_empty() {
                true => TextSource::Elsewhere,
                false => TextSource::Prompt { after: output.body_line - 1, margin: "".into() },
            };
            let stated = ExpectedText {
                text: output.body.clone(),
                line: output.line,
                home,
                ..model.clone()
            };
            prompts.push((prompt(stated, options::flags(output, flags)), condition));
            let Some(skipped) = skipped else { return prompts };
            outranked.push(format!("not ({skipped})"));
        }
        let silence = ExpectedText { home: TextSource::Silence, ..model.clone() };
        prompts.push((prompt(silence, flags), options::any_of(outranked)));
        prompts
    }

    /// The `testsetup` or the `testcleanup` directives of the group of the case at `line`.
    pub fn fixtures(&self, line: u32, kind: InputKind) -> Vec<Input> {
        let wanted = if kind == InputKind::CleanUp { Kind::CleanUp } else { Kind::SetUp };
        let group = self.group_at(line);
        let directives = self.directives.iter().filter(|it| it.kind == wanted && is_in(it, group));
        let mut directives = Vec::from_iter(directives);
        directives.sort_by_key(|it| is_for_all(it));
        let input = |it: &Directive| Input {
            skip_if: options::skip_condition(it),
            ..Input::hidden(it.body.clone(), kind)
        };
        directives.into_iter().map(|it| input(it)).collect()
    }

    /// The tests after the line `previous` and before the case at `line` that are in its group, but are
    /// checked in another. It may need what they define.
    pub fn borrowed(&self, previous: u32, line: u32) -> impl Iterator<Item = &'d Directive> {
        let group = self.group_at(line);
        let later = &self.directives[self.directives.partition_point(|it| it.line <= previous)..];
        later.iter().copied().take_while(move |it| it.line < line).filter(move |it| {
            matches!(it.kind, Kind::Code | Kind::Doctest)
                && it.groups.iter().any(|it| it == group)
                && home_of(it) != group
        })
    }

    fn group_at(&self, line: u32) -> &'d str {
        self.of_cases.get(&line).map_or(DEFAULT_GROUP, |it| home_of(it))
    }

    fn around(&self, line: u32) -> Option<&'d Directive> {
        let before = &self.directives[..self.directives.partition_point(|it| it.line <= line)];
        before.last().copied().filter(|it| it.lines().contains(&line))
    }
}

/// The group in which a test is checked.
fn home_of(directive: &Directive) -> &str {
    directive
        .groups
        .first()
        .filter(|_| !is_for_all(directive))
        .map_or(DEFAULT_GROUP, String::as_str)
}

fn is_for_all(directive: &Directive) -> bool {
    directive.groups.iter().any(|it| it == EVERY_GROUP)
}

fn is_in(directive: &Directive, group: &str) -> bool {
    home_of(directive) == group
        || directive.groups.iter().any(|it| it == group || it == EVERY_GROUP)
}

fn warning(why: impl std::error::Error) -> Problem {
    Problem::warning(why.to_string())
}
