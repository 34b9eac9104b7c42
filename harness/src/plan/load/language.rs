//! Decides which implementation runs which language in each document.

use std::collections::BTreeMap;

use crate::implementation::{Recipe, reference_languages};
use crate::plan::config::{Config, Suite};
use crate::plan::load::parse::Parsed;
use crate::plan::load::sources::{Membership, Source};
use crate::plan::{Assignment, Options};
use crate::problem::Problem;
use crate::read::dialect::{Dialect, claiming_tags, has_case_table};
use crate::read::document::{Block, Document};
use crate::read::grammar;
use crate::system::discovery::Choice;

/// The language of a run whose cases all stand in tables, if nothing names one.
const UNNAMED_LANGUAGE: &str = "table";

/// Holds the implementations of a run, and chooses the languages that each runs in a document.
pub struct LanguageChooser<'a> {
    options: &'a Options,
    config: &'a Config,
    recipes: Vec<Recipe>,
    /// The languages that each recipe is known to implement.
    own_languages: Vec<Option<Vec<String>>>,
    /// The recipes of documents with no suite.
    default: Vec<usize>,
    /// The recipes of each suite.
    by_suite: Vec<Vec<usize>>,
    /// The language inferred from the documents, for an implementation that neither names one nor
    /// gets one from a suite.
    inferred: Option<String>,
    /// Every tag that some run of this project may read. Their blocks all count towards ordinals,
    /// so that an id does not depend on the implementation.
    known: Vec<String>,
}

impl<'a> LanguageChooser<'a> {
    pub fn new(options: &'a Options, config: &'a Config) -> Result<Self, Problem> {
        let mut recipes: Vec<Recipe> = Vec::new();
        let mut register = |wanted: Vec<Recipe>| -> Vec<usize> {
            let mut indices = Vec::new();
            for recipe in if wanted.is_empty() { vec![Recipe::reference()] } else { wanted } {
                let index = recipes
                    .iter()
                    .position(|known| known.name == recipe.name)
                    .unwrap_or(recipes.len());
                if index == recipes.len() {
                    recipes.push(recipe);
                }
                if !indices.contains(&index) {
                    indices.push(index);
                }
            }
            indices
        };
        let mut by_suite = Vec::new();
        for suite in &config.suites {
            let named = suite.implementations.0.iter().map(|text| {
                config
                    .recipe(text, &config.folder)
                    .map_err(|problem| config.file.place(text.line, problem))
            });
            let given = options.implementations.clone();
            by_suite.push(register(if given.is_empty() {
                named.collect::<Result<_, _>>()?
            } else {
                given
            }));
        }
        let default = register(options.implementations.clone());
        let own_languages: Vec<_> = recipes.iter().map(Recipe::languages).collect();
        let mut known = reference_languages();
        known.extend(own_languages.iter().flatten().flatten().cloned());
        known.extend(
            config
                .suites
                .iter()
                .filter_map(|suite| suite.lang.clone())
                .chain(options.language.clone()),
        );
        Ok(Self {
            options,
            config,
            recipes,
            own_languages,
            default,
            by_suite,
            inferred: None,
            known,
        })
    }

    /// Whether reading further documents could change nothing that the inferred language decides.
    pub fn is_sure_after(&self, documents: &[Parsed]) -> bool {
        !self.infers()
            || self.first_language().is_some_and(|tag| self.counts(documents).contains_key(tag))
    }

    fn infers(&self) -> bool {
        let has_no_language = |index: &usize| self.own_languages[*index].is_none();
        self.options.language.is_none()
            && self.default.iter().chain(self.by_suite.iter().flatten()).any(has_no_language)
    }

    fn first_language(&self) -> Option<&'a str> {
        self.config.suites.first()?.lang.as_deref()
    }

    /// For each tag: the blocks that make a claim, then all its blocks.
    fn counts<'d>(&self, documents: &'d [Parsed]) -> BTreeMap<&'d str, (usize, usize)>
    where
        'a: 'd,
    {
        let mut counts: BTreeMap<&str, (usize, usize)> = BTreeMap::new();
        for parsed in documents {
            let suite = self.reader_of(parsed);
            let dialect = self.dialect(suite);
            for language in parsed.document.blocks().filter_map(|block| dialect.language_of(block))
            {
                counts.entry(language).or_default().1 += 1;
            }
            if let Some(language) = suite
                .and_then(|it| self.suite(it).lang.as_deref())
                .filter(|_| !dialect.reads_markdown() || has_only_tables(parsed))
            {
                counts.entry(language).or_default().1 += 1;
            }
            // Rules can make cases of blocks whose tags do not show it.
            if let Some(suite) = suite.filter(|_| dialect.finds_untagged_cases())
                && let Some(language) = &self.suite(suite).lang
            {
                counts.entry(language).or_default();
            }
        }
        let grammar_tags = self.grammar_tags();
        counts.retain(|tag, _| grammar_tags.iter().all(|it| it != tag));
        // With one tag there is nothing to decide.
        let has_several_tags = counts.len() > 1;
        for parsed in documents.iter().filter(|_| has_several_tags) {
            for tag in claiming_tags(&parsed.document) {
                counts.entry(tag).and_modify(|(claims, _)| *claims += 1);
            }
        }
        counts
    }

    /// Infers the one language of an external implementation.
    pub fn infer_language(&mut self, documents: &[Parsed], known_commonest: Option<&str>) {
        let (counts, first) = (self.counts(documents), self.first_language());
        // Productions are no examples, however many blocks they fill, unless those make claims.
        let rank = |(tag, (claims, blocks)): &(&&str, &(usize, usize))| {
            (*claims, !grammar::TAGS.contains(tag), *blocks)
        };
        let commonest = counts.iter().rev().max_by_key(rank).map(|(tag, _)| *tag);
        self.inferred = known_commonest
            .or(first.filter(|tag| counts.contains_key(tag)))
            .or(commonest)
            .or_else(|| documents.iter().any(has_only_tables).then_some(UNNAMED_LANGUAGE))
            .map(str::to_owned);
        if self.infers() {
            self.known.extend(self.inferred.clone());
        }
    }

    /// The suite whose dialect says whether a file is Markdown, which only its path can decide.
    pub fn owner(&self, source: &Source) -> Option<usize> {
        if let Membership::Inside(suites) = &source.membership {
            return suites.first().copied();
        }
        let (all, file) = (&self.config.suites, source.absolute());
        let is_wanted =
            |suite: &Suite| self.options.language.is_none() || self.options.language == suite.lang;
        let suites = || {
            (0..all.len()).filter(|it| !all[*it].dialect.reads_markdown() && is_wanted(&all[*it]))
        };
        // A file that is named to a config with no Markdown suite is meant for that config.
        let is_meant = self.config.is_named
            && suites().count() == all.len()
            && !Choice::IfMarkdown.reads(&file);
        suites()
            .find(|it| all[*it].filter.choice(&file) == Choice::Read)
            .or(suites().next().filter(|_| is_meant))
    }

    /// Whether the suite's dialect reads files in the way that this one was read.
    fn fits(&self, suite: usize, parsed: &Parsed) -> bool {
        self.dialect(Some(suite)).reads_markdown() == parsed.document.bytes.is_none()
    }

    /// The suite through whose dialect a document counts towards the inferred language.
    fn reader_of(&self, parsed: &Parsed) -> Option<usize> {
        if let Membership::Inside(suites) = &parsed.source.membership {
            return suites.first().copied();
        }
        // One untagged block does not win over a document that is about another language.
        self.fallback_suite(parsed, None).filter(|&index| {
            let suite @ Suite { dialect, filter, .. } = self.suite(index);
            self.config.is_named
                || filter.choice(&parsed.source.absolute()) == Choice::Read
                || shows_signs_of(suite, parsed)
                || code_blocks(parsed).next().is_none()
                || code_blocks(parsed).any(|block| dialect.language_of(block).is_some())
        })
    }

    /// The suites whose settings a document takes.
    pub fn suites_of(&self, parsed: &Parsed) -> Vec<usize> {
        if let Membership::Inside(suites) = &parsed.source.membership {
            return suites.iter().copied().filter(|suite| self.fits(*suite, parsed)).collect();
        }
        let is_inferred = self.default.iter().all(|index| self.own_languages[*index].is_none());
        let wanted =
            self.options.language.as_ref().or(self.inferred.as_ref().filter(|_| is_inferred));
        Vec::from_iter(self.fallback_suite(parsed, wanted))
    }

    /// The suite whose settings a document gets if no suite's paths hold it: the one whose dialect's
    /// `glob` matches, else the one for its language, else the one with the only described dialect.
    fn fallback_suite(&self, parsed: &Parsed, wanted: Option<&String>) -> Option<usize> {
        if parsed.document.bytes.is_some() && self.options.dialect.is_none() {
            return self.owner(&parsed.source);
        }
        let all = &self.config.suites;
        let suites = || {
            let is_wanted = |suite: &Suite| wanted.is_none() || wanted == suite.lang.as_ref();
            all.iter()
                .enumerate()
                .filter(move |(index, suite)| is_wanted(suite) && self.fits(*index, parsed))
        };
        let has_blocks_of = |(_, suite): &(usize, &Suite)| {
            suite.lang.as_ref().is_some_and(|lang| {
                parsed.document.blocks().any(|block| {
                    block.info.tag == *lang || suite.dialect.language_of(block) == Some(lang)
                })
            })
        };
        let file = parsed.source.absolute();
        let choosing = |choice: Choice| {
            let file = &file;
            suites().filter(move |(_, suite)| suite.filter.choice(file) == choice)
        };
        let is_described = |suite: &Suite| suite.dialect.is_data();
        let only_described = || {
            let found = suites().find(|(_, suite)| is_described(suite))?;
            let is_alike = |suite: &Suite| suite.dialect_name == found.1.dialect_name;
            // A document with code blocks may hold native cases, which this dialect would pass over.
            let is_meant = (self.config.is_named && all.iter().all(is_alike))
                || code_blocks(parsed).next().is_none();
            let is_only = all.iter().filter(|it| is_described(it)).all(is_alike);
            (is_meant && is_only).then_some(found)
        };
        let only_for_tables = || {
            let mut native = suites().filter(|(_, it)| it.dialect.is_native());
            let first = native.next()?;
            (native.all(|(_, it)| it.lang == first.1.lang) && has_only_tables(parsed))
                .then_some(first)
        };
        let is_markdown = Choice::IfMarkdown.reads(&file);
        (choosing(Choice::Read).find(has_blocks_of))
            .or_else(|| choosing(Choice::IfMarkdown).find(|it| is_markdown && has_blocks_of(it)))
            .or_else(|| choosing(Choice::Read).next())
            .or_else(|| suites().find(has_blocks_of))
            .or_else(|| suites().find(|(_, suite)| shows_signs_of(suite, parsed)))
            .or_else(only_for_tables)
            .or_else(only_described)
            .map(|(index, _)| index)
    }

    /// The language of the tables in a document whose blocks show none: that of its suite, else the
    /// chosen one, else the only one that its implementations run.
    pub fn table_language(&self, suite: Option<usize>) -> Option<&str> {
        let named = suite.and_then(|index| self.suite(index).lang.as_deref());
        named.or(self.options.language.as_deref()).or_else(|| {
            let recipes = suite.map_or(&self.default, |index| &self.by_suite[index]);
            let mut languages = recipes.iter().flat_map(|index| {
                self.own_languages[*index].as_deref().unwrap_or(self.inferred.as_slice())
            });
            let first = languages.next()?;
            languages.all(|other| other == first).then_some(first.as_str())
        })
    }

    pub fn inferred(&self) -> Option<&str> {
        self.inferred.as_deref()
    }

    /// Whether the user left the language out on purpose, where it does not run.
    pub fn is_left_out(&self, tag: &str) -> bool {
        self.options.language.is_some()
            || !self.options.implementations.is_empty()
            || self.config.suites.iter().any(|suite| suite.lang.as_deref() == Some(tag))
    }

    /// The names of the config's comparators.
    pub fn comparators(&self) -> Vec<String> {
        self.config.comparators.keys().cloned().collect()
    }

    pub fn known_languages(&self) -> &[String] {
        &self.known
    }

    pub fn suite(&self, index: usize) -> &'a Suite {
        &self.config.suites[index]
    }

    /// The dialect of a document with the settings of `suite`.
    pub fn dialect(&self, suite: Option<usize>) -> &'a Dialect {
        let of_suite = suite.map(|index| &self.suite(index).dialect);
        self.options.dialect.as_ref().or(of_suite).unwrap_or(&self.config.default_dialect)
    }

    /// Who runs what in a document with the settings of `suite`.
    pub fn assignments(&self, suite: Option<usize>, membership: &Membership) -> Vec<Assignment> {
        let is_given = !self.options.implementations.is_empty();
        let suite_language = suite.and_then(|index| self.suite(index).lang.as_ref());
        let is_inside = matches!(membership, Membership::Inside(_));
        let assign = |&implementation: &usize| {
            let mut is_inferred = false;
            let languages =
                match (&self.options.language, &self.own_languages[implementation], suite_language)
                {
                    (Some(chosen), ..) => vec![chosen.clone()],
                    (None, Some(own), Some(lang))
                        if is_inside && (!is_given || own.contains(lang)) =>
                    {
                        vec![lang.clone()]
                    }
                    (None, Some(own), _) => own.clone(),
                    (None, None, Some(lang)) if !is_given => vec![lang.clone()],
                    (None, None, _) => {
                        is_inferred = suite_language != self.inferred.as_ref();
                        self.inferred.iter().cloned().collect()
                    }
                };
            Assignment { implementation, languages, is_inferred }
        };
        suite.map_or(&self.default, |index| &self.by_suite[index]).iter().map(assign).collect()
    }

    /// The fence tags from which the grammars among its recipes take productions.
    pub fn grammar_tags(&self) -> Vec<String> {
        let grammars = self.recipes.iter().filter_map(Recipe::grammar_recipe);
        let named = grammars.map(|it| it.definition.tags().unwrap_or_default());
        named.flat_map(|tags| tags.into_iter().chain(grammar::TAGS.map(str::to_owned))).collect()
    }

    /// Whether the recipe at `index` is among those that run a document.
    pub fn runs_in(&self, index: usize, parsed: &Parsed) -> bool {
        match &self.suites_of(parsed)[..] {
            [] => self.default.contains(&index),
            suites => suites.iter().any(|suite| self.by_suite[*suite].contains(&index)),
        }
    }

    /// The languages that the recipe at `index` runs in any suite, or outside them.
    pub fn languages_of(&self, index: usize) -> Vec<String> {
        let suites = (0..self.by_suite.len()).map(Some).chain([None]);
        let all = suites.flat_map(|suite| self.assignments(suite, &Membership::Inside(Vec::new())));
        all.filter(|it| it.implementation == index).flat_map(|it| it.languages).collect()
    }

    pub fn recipes(&self) -> &[Recipe] {
        &self.recipes
    }

    pub fn into_recipes(self) -> Vec<Recipe> {
        self.recipes
    }
}

/// Whether a document looks written in the built-in dialect that a suite has or extends, whatever its
/// tags.
fn shows_signs_of(suite: &Suite, parsed: &Parsed) -> bool {
    suite.dialect.is_data()
        && Dialect::recognise(&parsed.document)
            .is_some_and(|name| suite.dialect.lineage().any(|it| it == name))
}

/// Whether a document has cases in tables, and no block that makes a claim.
fn has_only_tables(parsed: &Parsed) -> bool {
    has_case_table(&parsed.document) && claiming_tags(&parsed.document).is_empty()
}

/// The blocks whose tags name a language.
fn code_blocks(parsed: &Parsed) -> impl Iterator<Item = &Block> {
    parsed.document.blocks().filter(|block| Dialect::Native.language_of(block).is_some())
}

/// How many blocks have each fence tag.
pub fn count_tags<'d>(documents: impl Iterator<Item = &'d Document>) -> BTreeMap<String, usize> {
    let mut tags: BTreeMap<&str, usize> = BTreeMap::new();
    for block in documents.flat_map(Document::blocks) {
        *tags.entry(&block.info.tag).or_default() += 1;
    }
    tags.into_iter().map(|(tag, count)| (tag.to_owned(), count)).collect()
}
