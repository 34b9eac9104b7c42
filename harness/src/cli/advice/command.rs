//! Turns a proposal of a built-in dialect into a command, keeping what the user gave.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::outlook::{Outlook, pastable};
use super::{Advice, DeadEnd, Next, found};
use crate::cli::arguments::SuiteArguments;
use crate::cli::survey::candidate::has_reference;
use crate::cli::survey::sighting::{Guide, listed};
use crate::cli::survey::{Proposal, Survey, Wanted};
use crate::implementation::GRAMMAR;
use crate::system::discovery::is_markdown;

/// A command with more paths than this is better written as a config.
const MOST_PATHS: usize = 40;

impl DeadEnd<'_> {
    /// The advice for the best proposal. `None` if that needs a config.
    pub(super) fn by_command(&self, survey: &Survey) -> Option<Advice> {
        let (best, others) = survey.proposals.split_first()?;
        if best.convention.draft().is_some() {
            return None;
        }
        let mut arguments = self.arguments_for(best)?;
        // With no `--lang`, one run of the reference takes all of its languages.
        let is_joined = |it: &&Proposal| {
            arguments.lang.is_none() && is_of_reference(it) && is_of_reference(best)
        };
        let joined = Vec::from_iter([best].into_iter().chain(others.iter().filter(is_joined)));
        arguments.paths = paths_of(&joined)?;
        let mut found = Vec::from_iter(joined.iter().map(|it| found(&it.sighting)));
        if joined.len() < survey.proposals.len() && !self.has_config() {
            found.push(
                "`conform init` writes a config for these, and for the other cases here."
                    .to_owned(),
            );
        }

        if let Some(outlook) = self.with_best_paths(&arguments, best) {
            found.extend(self.cautions(best, &arguments, &outlook));
            return Some(Advice { found, next: Next::Try(outlook.command) });
        }
        let with =
            |it: &str| SuiteArguments { implementations: vec![it.to_owned()], ..arguments.clone() };
        let of_file = survey.grammars.iter().filter(|_| survey.grammars.len() == 1);
        let grammars = of_file.map(|it| format!("{GRAMMAR}:{it}")).chain([GRAMMAR.to_owned()]);
        let mut grammars =
            grammars.filter(|_| best.convention.name().is_none() && self.named.is_empty());
        if let Some(outlook) = grammars.find_map(|it| self.with_best_paths(&with(&it), best)) {
            found.push(format!(
                "The spec's own grammar can check their syntax. To run them, name a program with \
                 `--impl`, as {} shows.",
                Guide::Implementations
            ));
            return Some(Advice { found, next: Next::Try(outlook.command) });
        }
        found.push(match arguments.implementations.as_slice() {
            [] => "Nothing is built in to run them.".to_owned(),
            wanted => format!("They need {}, which cannot run them here.", listed(wanted)),
        });
        let mut shape = with(best.convention.shape());
        if best.is_of_pages
            && !self.arguments.paths.is_empty()
            && best.files.iter().all(|it| is_markdown(it))
        {
            shape.paths.clone_from(&self.arguments.paths);
        }
        Some(Advice { found, next: Next::NameImplementation(pastable(&shape)?) })
    }

    /// The user's arguments with the proposal's dialect and language. The implementations are those
    /// that the user named if they can run it, and otherwise the one that is built in.
    fn arguments_for(&self, proposal: &Proposal) -> Option<SuiteArguments> {
        let Proposal { convention, language, .. } = proposal;
        let implementations = match (Wanted { language: None, implementations: &self.named })
            .is_served(language)
        {
            true => self.named.iter().map(|it| convention.calling(&it.name, language)).collect(),
            false => Vec::from_iter(convention.implementation(language)),
        };
        let has_other = self.config.suites.iter().any(|it| it.dialect_name.is_some());
        let name = convention.name().or(has_other.then_some("native"));
        let dialect = self.config.dialect(name.unwrap_or("native")).ok()?;
        let is_implied = dialect.language() == Some(language)
            || (is_of_reference(proposal) && implementations.is_empty());
        Some(SuiteArguments {
            dialect: name.map(str::to_owned),
            lang: (!is_implied).then(|| language.clone()),
            implementations,
            ..self.arguments.clone()
        })
    }

    /// The command with the user's PATHs if those lead to the same cases, and otherwise as it is.
    fn with_best_paths(&self, arguments: &SuiteArguments, proposal: &Proposal) -> Option<Outlook> {
        let paths = self.arguments.paths.clone();
        let differ = !paths.is_empty() && paths != arguments.paths;
        let given =
            differ.then(|| Outlook::of(&SuiteArguments { paths, ..arguments.clone() })).flatten();
        match (given, Outlook::of(arguments)) {
            (Some(given), Some(own)) if given.cases < own.cases => Some(own),
            // Under a wider PATH, a dialect of files would run other programs too.
            (Some(given), Some(own)) if given.cases > own.cases && !proposal.is_of_pages => {
                Some(own)
            }
            (given, own) => given.or(own),
        }
    }

    /// What to know before pasting the command.
    fn cautions(
        &self,
        proposal: &Proposal,
        arguments: &SuiteArguments,
        outlook: &Outlook,
    ) -> Vec<String> {
        let Proposal { convention, edition, .. } = proposal;
        let mut lines = Vec::new();
        if outlook.claims == 0 && convention.name().is_none() && arguments.phase.is_none() {
            lines.push(format!(
                "No result was recognised in them, so they are only parsed. {} shows how to check more.",
                Guide::Adopting
            ));
        }
        lines.extend(edition.iter().map(|it| {
            format!("The book's edition is {it}, which `conform init` sets in a config.")
        }));
        if !arguments.implementations.is_empty() && self.named.is_empty() {
            lines.extend(convention.built_in().and_then(|it| it.caveat.clone()));
            lines.push("Read the examples first: they run as you.".to_owned());
        }
        lines
    }
}

fn is_of_reference(proposal: &Proposal) -> bool {
    proposal.convention.name().is_none() && has_reference(&proposal.language)
}

/// The proposals' paths, with the files in place of a glob, which only some shells would expand.
fn paths_of(proposals: &[&Proposal]) -> Option<Vec<PathBuf>> {
    let mut all = BTreeSet::new();
    for Proposal { paths, files, .. } in proposals {
        let (plain, globs): (Vec<_>, Vec<_>) =
            paths.iter().map(Path::new).partition(|it| it.exists());
        let is_matched =
            |file: &&PathBuf| globs.iter().any(|it| it.extension() == file.extension());
        all.extend(
            plain.into_iter().map(Path::to_owned).chain(files.iter().filter(is_matched).cloned()),
        );
    }
    (all.len() <= MOST_PATHS).then(|| all.into_iter().collect())
}
