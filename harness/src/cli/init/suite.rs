//! One suite of the config that `init` writes.

use std::fmt;

use conform_protocol::Phase;

use super::sample::Sample;
use crate::cli::survey::candidate::{Convention, claims_of, has_reference};
use crate::cli::survey::drafts::{list, quoted};
use crate::cli::survey::sighting::{Guide, counted};
use crate::cli::survey::{Proposal, Wanted, book};
use crate::plan::Plan;
use crate::render::inert;

pub struct Suite {
    pub convention: Convention,
    pub language: String,
    /// The edition of Rust, if the config must define an implementation for it.
    pub edition: Option<String>,
    paths: Vec<String>,
    runner: Runner,
}

/// What runs a suite's cases.
enum Runner {
    Named(Vec<String>),
    /// A preset or a shell, which the user has not asked for.
    Proposed(String),
    Reference,
    Unknown,
}

impl Suite {
    /// What the user named runs the first suite that it can, and the others of that language.
    pub fn all(proposals: &[Proposal], wanted: Wanted<'_>) -> Vec<Self> {
        let main = proposals.iter().find(|it| wanted.is_served(&it.language));
        let suite = |proposal: &Proposal| {
            let Proposal { convention, language, paths, edition, .. } = proposal;
            let is_named = main.is_some_and(|it| it.language == *language);
            let named = wanted.implementations.iter().filter(|_| is_named);
            let named = Vec::from_iter(named.map(|it| convention.calling(&it.name, language)));
            let edition = edition.clone().filter(|_| !is_named);
            let runner = match edition {
                Some(_) => Runner::Proposed(book::NAME.to_owned()),
                None => Runner::of(named, convention, language),
            };
            Self {
                convention: convention.clone(),
                language: language.clone(),
                edition,
                paths: paths.clone(),
                runner,
            }
        };
        proposals.iter().map(suite).collect()
    }

    pub fn of_sample(sample: &Sample, named: &[String]) -> Self {
        let (convention, language) = (Convention::Native, sample.language.clone());
        let named = named.iter().map(|it| convention.calling(it, &language)).collect();
        let runner = Runner::of(named, &convention, &language);
        Self { convention, language, edition: None, paths: vec![sample.root.clone()], runner }
    }

    pub fn is_served(&self) -> bool {
        !matches!(self.runner, Runner::Unknown)
    }

    /// Whether its cases that run claim only that they parse. It is the suite at `index`.
    pub fn only_parses(&self, index: usize, plan: &Plan) -> bool {
        let own = plan.cases().filter(|(it, case)| it.suite == Some(index) && case.skip.is_none());
        let mut own = own.map(|(_, case)| case).peekable();
        own.peek().is_some() && own.all(|case| case.phase == Phase::Parse && claims_of(case) == 0)
    }

    /// Such as "toy: 3 cases in spec". It is the suite at `index` of the plan's config.
    pub fn summary(&self, index: usize, plan: &Plan) -> String {
        let documents =
            plan.documents.iter().filter(|it| it.suite == Some(index) && !it.cases.is_empty());
        let cases = || documents.clone().flat_map(|it| &it.cases);
        let mut text = format!("{}: {}", self.language, counted(cases().count(), "case"));
        if documents.clone().any(|it| !it.is_fenced()) {
            text += &format!(" from {}", counted(documents.clone().count(), "file"));
        }
        let paths =
            Vec::from_iter(self.paths.iter().map(String::as_str).filter(|it| !it.starts_with('!')));
        text += &format!(" in {}", inert::short(&paths.join(", "), 60));
        text.extend(self.convention.name().map(|name| format!(" (dialect {name})")));
        match cases().filter(|it| it.skip.is_some()).count() {
            0 => text,
            skipped => format!("{text}, {skipped} of them skipped"),
        }
    }
}

impl Runner {
    fn of(named: Vec<String>, convention: &Convention, language: &str) -> Self {
        match convention.implementation(language) {
            _ if !named.is_empty() => Self::Named(named),
            Some(built_in) => Self::Proposed(built_in),
            None if has_reference(language) => Self::Reference,
            None => Self::Unknown,
        }
    }
}

impl fmt::Display for Suite {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut lines = vec![format!("lang: {}", quoted(&self.language))];
        lines.extend(self.convention.name().map(|name| format!("dialect: {name}")));
        let shape = format!("# impl: {}", self.convention.shape());
        match &self.runner {
            Runner::Named(named) => lines.push(format!("impl: {}", implementations(named))),
            Runner::Proposed(built_in) => {
                let caveat = self.convention.built_in().and_then(|it| it.caveat.as_ref());
                lines
                    .push("# What runs them. Read the examples first: they run as you.".to_owned());
                lines.extend(caveat.map(|it| format!("# {it}")));
                lines.push(format!("impl: {built_in}"));
            }
            Runner::Reference => lines.extend([
                "# The built-in reference runs it. To test your own implementation:".to_owned(),
                shape,
            ]),
            Runner::Unknown => lines.extend([
                "# Name your implementation here, and remove the `#` before `impl`. A command with"
                    .to_owned(),
                "# `{file}` gets the case's file, and one with no placeholder is asked as"
                    .to_owned(),
                format!(
                    "# `PROGRAM parse|check|eval FILE`. {} has the other forms.",
                    Guide::Implementations
                ),
                shape,
            ]),
        }
        lines.extend(self.edition.is_some().then(|| "timeout: 2m".to_owned()));
        if self.convention.name().is_none() {
            lines.push("# The phase of blocks that state none: parse, check or eval.".to_owned());
            lines.push("# phase: parse".to_owned());
        }
        writeln!(f, "  - paths: {}", list(&self.paths))?;
        lines.iter().try_for_each(|line| writeln!(f, "    {line}"))
    }
}

/// A suite in comments, for a config that has none yet.
pub fn outline(named: &[String]) -> String {
    let implementation =
        if named.is_empty() { quoted("./my-interpreter {file}") } else { implementations(named) };
    format!(
        "# suites:\n#   - paths: [tests]\n#     lang: toy\n#     dialect: golden\n#     impl: {implementation}\n"
    )
}

fn implementations(named: &[String]) -> String {
    if let [only] = named { quoted(only) } else { list(named) }
}
