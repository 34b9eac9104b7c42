//! Reads the grammars that a plan runs, and reports what is amiss in them.

mod fragments;
mod pages;

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use conform_grammar::{Fragment, Grammar, Location};

use self::fragments::Fragments;
use self::pages::{Page, PageReader};
use crate::implementation::GrammarRecipe;
use crate::model::ledger::{Kind, Unread};
use crate::plan::config::Config;
use crate::plan::load::language::LanguageChooser;
use crate::plan::load::parse::Parsed;
use crate::plan::{Options, Plan};
use crate::problem::Problem;
use crate::read::neighbours::Dependency;
use crate::read::shared_files::SharedFiles;
use crate::system::discovery::slashed;
use crate::system::text_file::{count_lines, real_path};

/// The grammars of the implementations that some document of a plan is assigned to.
#[derive(Default)]
pub struct Grammars {
    all: Vec<ReadGrammar>,
    /// By file, with links resolved: the first lines of the blocks that were read.
    blocks: HashMap<PathBuf, HashSet<u32>>,
    /// The files that they may come from.
    touched: BTreeSet<Dependency>,
    problems: Vec<Problem>,
}

struct ReadGrammar {
    /// An index into the plan's implementations.
    implementation: usize,
    grammar: Arc<Grammar>,
    /// Where each piece of text that it was read from stands.
    extents: Vec<Extent>,
    /// Other PATHs could give another grammar.
    depends_on_paths: bool,
}

/// A run of lines of one file.
struct Extent {
    first: Location,
    last_line: u32,
}

/// Why an implementation has no grammar. The words go on from its name.
#[derive(Debug, thiserror::Error)]
enum GrammarError {
    #[error(
        "finds no production in the documents of this run; put them in a block tagged {0}, or \
         name their file with `--impl grammar:FILE`, or their tag with `tags` in the config"
    )]
    NoneInDocuments(String),
    #[error(
        "finds no production in {0}; put them in a block tagged {1} or in a plain file, or name \
         their tag with `tags` in the config"
    )]
    NoneInFiles(String, String),
    #[error(
        "would make one grammar of those of `{0}` and `{1}`; define an implementation for each \
         language, as in `{0}-grammar: {{grammar: FILE}}`"
    )]
    TwoLanguages(String, String),
}

impl Grammars {
    pub fn read(
        documents: &[Parsed],
        chooser: &LanguageChooser<'_>,
        (options, config, shared): (&Options, &Config, &Arc<SharedFiles>),
    ) -> Result<Self, Problem> {
        let mut grammars = Self::default();
        let tags = chooser.grammar_tags();
        let reader = PageReader { options, config, shared, tags: &tags };
        for (implementation, recipe) in chooser.recipes().iter().enumerate() {
            if let Some(own) = recipe.grammar_recipe()
                && documents.iter().any(|parsed| chooser.runs_in(implementation, parsed))
            {
                let (pages, depends_on_paths) = match own.definition.reads_documents() {
                    true => of_documents(own, reader, chooser, implementation),
                    false => (of_sources(own, reader, &recipe.name)?, false),
                };
                let (grammar, extents) = grammars.build(&pages, own, (&recipe.name, config))?;
                grammars.all.push(ReadGrammar {
                    implementation,
                    grammar,
                    extents,
                    depends_on_paths,
                });
            }
        }
        Ok(grammars)
    }

    /// The first lines of the blocks of a document that some grammar was read from.
    pub fn blocks_of(&self, document: &Path) -> HashSet<u32> {
        let lines = (!self.blocks.is_empty()).then(|| self.blocks.get(&real_path(document)));
        lines.flatten().cloned().unwrap_or_default()
    }

    /// Gives the plan's recipes their grammars, and the plan their problems. The cases must not
    /// have been selected yet. Only a `whole` plan gets warnings, since it knows every `start=`.
    ///
    /// Returns the files beside the plan's documents that the grammars depend on.
    pub fn hand_over(
        self,
        plan: &mut Plan,
        (options, config): (&Options, &Config),
        is_whole: bool,
    ) -> Vec<Dependency> {
        let mut problems = self.problems.clone();
        let mut unread = BTreeMap::new();
        for read in &self.all {
            plan.implementations[read.implementation].set_grammar(Arc::clone(&read.grammar));
            let starts = read.check_cases(plan, &mut problems);
            if read.depends_on_paths {
                let paths = Vec::from_iter(options.paths.iter().map(|path| slashed(path)));
                plan.documents.iter_mut().for_each(|it| it.rerun_paths.clone_from(&paths));
            }
            if !is_whole {
                continue;
            }
            let review = read.grammar.review(&starts);
            problems.extend(review.warnings.iter().map(|warning| {
                let Location { path, line } = &warning.location;
                Problem::warning(warning.to_string()).in_file(path).at(*line)
            }));
            problems.extend(review.misspelt.iter().map(|(token, near)| {
                let message =
                    format!("no production has the token `{token}`; did you mean `{near}`?");
                let name = &plan.implementations[read.implementation].name;
                config.place_in_grammar(name, "tokens", Problem::warning(message))
            }));
            for entry in &review.unread {
                let key = (entry.location.clone(), entry.to_string());
                unread.entry(key).or_insert_with(HashSet::new).insert(read.implementation);
            }
        }
        let mut said: HashSet<Problem> = plan.problems.iter().cloned().collect();
        plan.problems.extend(problems.into_iter().filter(|problem| said.insert(problem.clone())));
        // What one grammar uses is read, though another one passes over it.
        for ((location, why), listing) in unread {
            let mut readers = self.all.iter().filter(|read| read.holds(&location));
            if readers.all(|read| listing.contains(&read.implementation)) {
                let mut entry = Unread::at(Kind::Marker, &location.path, location.line, why);
                config.unread.cover_other(&mut entry);
                plan.unread.push(entry);
            }
        }
        // The plan's own documents are known as inputs already.
        let own = plan.documents.iter().map(|it| Dependency::Path(it.file.clone()));
        let own: BTreeSet<Dependency> = own.filter(|_| !self.all.is_empty()).collect();
        plan.unread
            .retain(|it| it.kind != Kind::Path || self.blocks_of(it.path.as_ref()).is_empty());
        self.touched.difference(&own).cloned().collect()
    }

    fn build(
        &mut self,
        pages: &[Page],
        recipe: &GrammarRecipe,
        (name, config): (&str, &Config),
    ) -> Result<(Arc<Grammar>, Vec<Extent>), Problem> {
        let definition = &recipe.definition;
        let refuse = |error: GrammarError| {
            let problem = Problem::error(format!("the implementation `{name}` {error}"));
            config.place_in_grammar(name, "from", problem)
        };
        let mut found = Fragments::of(pages, definition);
        if let [one, other, ..] = Vec::from_iter(BTreeSet::from_iter(&found.languages))[..] {
            return Err(refuse(GrammarError::TwoLanguages(one.clone(), other.clone())));
        }
        definition.add.iter().for_each(|added| found.add_config(added, &config.file));
        let extent = |it: &Fragment| Extent {
            first: it.start.clone(),
            last_line: it.start.line + count_lines(it.text.as_bytes()),
        };
        let extents = found.fragments.iter().map(extent).collect();
        let none_found = || refuse(none_found(recipe));
        if found.fragments.is_empty() {
            return Err(none_found());
        }
        let blame = |error: conform_grammar::Error| {
            let problem = Problem::error(format!("in the grammar of `{name}`: {error}"));
            config.place_in_grammar(name, error.key().unwrap_or_default(), problem)
        };
        let grammar = Grammar::read(found.fragments, definition.settings()).map_err(blame)?;
        if grammar.is_empty() {
            return Err(none_found());
        }
        grammar.recogniser(&[], None).map_err(blame)?;
        self.problems.append(&mut found.problems);
        for (file, line) in found.blocks {
            self.blocks.entry(file).or_default().insert(line);
        }
        for page in pages {
            self.touched.extend(page.touched.iter().cloned());
            // A file that `from` names is among the inputs of its recipe.
            self.touched
                .extend(definition.reads_documents().then(|| Dependency::Path(page.path.clone())));
        }
        Ok((Arc::new(grammar), extents))
    }
}

impl ReadGrammar {
    /// Reports each case for which it has no recogniser, as when its `start=` names no production.
    /// Returns the starts of the others.
    fn check_cases(&self, plan: &Plan, problems: &mut Vec<Problem>) -> Vec<String> {
        let mut starts = BTreeSet::new();
        for (document, case) in plan.cases().filter(|(_, case)| case.skip.is_none()) {
            if document.implementations_of(case).any(|index| index == self.implementation) {
                match document.recogniser(&self.grammar, case) {
                    Ok(_) => starts.extend(case.extras.start.clone()),
                    Err(error) => problems.push(
                        Problem::from_error(error).in_file(&document.record.path).at(case.line),
                    ),
                }
            }
        }
        starts.into_iter().collect()
    }

    fn holds(&self, location: &Location) -> bool {
        self.extents.iter().any(|Extent { first, last_line }| {
            first.path == location.path && (first.line..=*last_line).contains(&location.line)
        })
    }
}

fn of_sources(
    recipe: &GrammarRecipe,
    reader: PageReader<'_>,
    name: &str,
) -> Result<Vec<Page>, Problem> {
    let mut pages = Vec::new();
    for source in recipe.sources() {
        pages.extend(reader.source(&source).map_err(|problem| match source.written.line {
            _ if problem.path.is_some() => problem,
            0 => reader.config.place_in_grammar(name, "from", problem),
            line => reader.config.file.place(line, problem),
        })?);
    }
    Ok(pages)
}

/// The documents of the run, and whether other PATHs could give others.
///
/// A document of a suite gets its whole project's grammar, so that its verdicts are the same when it
/// is run alone. Other documents borrow that grammar unless they have one.
fn of_documents(
    recipe: &GrammarRecipe,
    reader: PageReader<'_>,
    chooser: &LanguageChooser<'_>,
    implementation: usize,
) -> (Vec<Page>, bool) {
    let found = reader.documents(chooser, &chooser.languages_of(implementation));
    let has_suite_paths = reader.config.suites.iter().any(|suite| !suite.paths.0.is_empty());
    let depends_on_paths = !found.outside.is_empty() || !has_suite_paths;
    if !found.names_suite && Fragments::stand_alone(&found.outside, &recipe.definition) {
        return (found.outside, depends_on_paths);
    }
    (pages::joined(found.project, found.outside), depends_on_paths)
}

fn none_found(recipe: &GrammarRecipe) -> GrammarError {
    let quoted = |text: &str| format!("`{text}`");
    let tags = recipe.definition.tags().and_then(|tags| Some(quoted(tags.first()?)));
    let tag = tags.unwrap_or_else(|| quoted("ebnf"));
    let sources = Vec::from_iter(recipe.sources().map(|source| quoted(&source.written)));
    match sources.is_empty() {
        true => GrammarError::NoneInDocuments(tag),
        false => GrammarError::NoneInFiles(sources.join(", "), tag),
    }
}
