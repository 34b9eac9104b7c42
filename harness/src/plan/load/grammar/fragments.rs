//! Cuts the productions out of pages, each piece with its place and its layer.

use std::collections::HashSet;
use std::path::PathBuf;
use std::sync::Arc;

use conform_grammar::{Fragment, Layer, Location, find_productions};

use super::pages::{Content, Page};
use crate::implementation::GrammarDefinition;
use crate::plan::load::offered_feature;
use crate::problem::Problem;
use crate::read::document::{Block, Weight};
use crate::read::grammar::{self, ABNF, TAGS};
use crate::system::discovery::slashed;
use crate::system::text_file::real_path;
use crate::system::yaml::{Located, YamlFile};

/// The productions of some pages.
#[derive(Default)]
pub struct Fragments {
    pub fragments: Vec<Fragment>,
    /// The file, with links resolved, and the first line of each block that they come from.
    pub blocks: HashSet<(PathBuf, u32)>,
    /// The languages of the suites that the productions stand in.
    pub languages: HashSet<String>,
    pub problems: Vec<Problem>,
}

/// Which blocks hold productions.
struct BlockFilter {
    tags: Vec<String>,
    /// The texts of the untagged blocks that do too.
    untagged: HashSet<String>,
}

impl Fragments {
    pub fn of(pages: &[Page], definition: &GrammarDefinition) -> Self {
        let pages = Vec::from_iter(pages.iter().filter(|it| weight(it) != Weight::Deprecated));
        let filter = BlockFilter::new(&pages, definition);
        // A draft amends a grammar. Where only drafts have productions, those are the grammar.
        let is_base = |page: &&Page| weight(page) == Weight::Normative && filter.finds_any(page);
        let has_base = pages.iter().any(is_base);
        let mut all = Self::default();
        for page in pages.into_iter().filter(|page| filter.finds_any(page)) {
            all.problems.extend(page.warning.clone());
            all.languages.extend(page.language.clone());
            all.add_page(page, &filter, has_base && weight(page) == Weight::Draft);
        }
        all
    }

    /// Whether these pages have a grammar of their own, and not only a draft's changes to one.
    pub fn stand_alone(pages: &[Page], definition: &GrammarDefinition) -> bool {
        let pages = Vec::from_iter(pages.iter().filter(|it| weight(it) == Weight::Normative));
        let filter = BlockFilter::new(&pages, definition);
        pages.iter().any(|page| filter.finds_any(page))
    }

    /// Adds the text of the config's `add`.
    pub fn add_config(&mut self, added: &Located<String>, config: &YamlFile) {
        // The text of a block scalar starts below the line of its `|`.
        let own_line = config.text().lines().nth(added.line.saturating_sub(1) as usize);
        let first = added.lines().next().unwrap_or_default().trim();
        let is_below = first.is_empty() || own_line.is_some_and(|line| opens_block(line, first));
        self.fragments.push(Fragment {
            text: added.value.clone(),
            start: Location { path: (*config.path).into(), line: added.line + u32::from(is_below) },
            is_abnf: !self.fragments.is_empty() && self.fragments.iter().all(|it| it.is_abnf),
            layer: Layer::Added,
        });
    }

    fn add_page(&mut self, page: &Page, filter: &BlockFilter, is_draft: bool) {
        let (path, real): (Arc<str>, _) = (slashed(&page.path).into(), real_path(&page.path));
        let (document, failed_includes) = match &page.content {
            Content::Markdown { document, failed_includes, .. } => (document, failed_includes),
            Content::Plain(text) if self.blocks.insert((real, 0)) => {
                return self.fragments.push(Fragment {
                    text: text.clone(),
                    start: Location { path, line: 1 },
                    is_abnf: page.path.extension().is_some_and(|it| it.eq_ignore_ascii_case(ABNF)),
                    layer: Layer::Spec,
                });
            }
            Content::Plain(_) => return,
        };
        let front_matter = &document.front_matter;
        let feature = offered_feature(front_matter).or(front_matter.features.0.first().cloned());
        let blocks = Vec::from_iter(page.blocks().into_iter().filter(|it| filter.admits(it)));
        let layer = match feature {
            _ if !is_draft => Layer::Spec,
            Some(feature) => Layer::Draft(feature),
            None => {
                let message = "this draft has no feature under which its productions could hold, \
                               so they are not read; give it an `id` in its front matter";
                let line = blocks.first().map_or(1, |block| block.line);
                return self.problems.push(Problem::warning(message).in_file(&path).at(line));
            }
        };
        for block in blocks.into_iter().filter(|it| self.blocks.insert((real.clone(), it.line))) {
            let failed = failed_includes.iter().filter(|include| include.line() == block.line);
            self.problems.extend(failed.map(|include| include.problem.clone().in_file(&path)));
            self.fragments.extend(of_block(block, &path, &layer));
        }
    }
}

impl BlockFilter {
    fn new(pages: &[&Page], definition: &GrammarDefinition) -> Self {
        if let Some(tags) = definition.tags() {
            return Self { tags, untagged: HashSet::new() };
        }
        let tagged = Self { tags: TAGS.map(str::to_owned).into(), untagged: HashSet::new() };
        // A draft's choice of tag does not decide how the spec is read.
        let has_normative = pages.iter().any(|page| weight(page) == Weight::Normative);
        let mut deciding = pages.iter().filter(|it| !has_normative || weight(it) != Weight::Draft);
        if deciding.any(|page| tagged.finds_any(page)) {
            return tagged;
        }
        let plain = pages.iter().flat_map(|page| page.blocks()).filter(|it| grammar::is_plain(it));
        let texts = Vec::from_iter(plain.map(|block| &*block.text));
        let found = find_productions(&texts, &definition.settings().notation);
        let untagged = texts.into_iter().zip(found).filter(|it| it.1).map(|it| it.0.to_owned());
        Self { untagged: untagged.collect(), ..tagged }
    }

    fn admits(&self, block: &Block) -> bool {
        grammar::is_tagged(block, &self.tags)
            || (grammar::is_plain(block) && self.untagged.contains(&*block.text))
    }

    fn finds_any(&self, page: &Page) -> bool {
        matches!(page.content, Content::Plain(_)) || page.blocks().iter().any(|it| self.admits(it))
    }
}

fn weight(page: &Page) -> Weight {
    match &page.content {
        Content::Plain(_) => Weight::Normative,
        Content::Markdown { document, .. } => document.front_matter.weight(),
    }
}

/// One fragment for each run of lines that stand together in one file. Only an include gives several.
fn of_block(block: &Block, path: &Arc<str>, layer: &Layer) -> Vec<Fragment> {
    let source = block.source();
    let mut lines = source.text().split_inclusive('\n');
    let fragments = source.origins().iter().map(|origin| {
        let first = origin.first.as_ref();
        Fragment {
            text: lines.by_ref().take(origin.count as usize).collect(),
            start: Location {
                path: first.and_then(|it| it.file.clone()).unwrap_or_else(|| Arc::clone(path)),
                line: first.map_or(block.line, |it| it.line),
            },
            is_abnf: block.info.tag == ABNF,
            layer: layer.clone(),
        }
    });
    fragments.collect()
}

/// Whether a line of YAML opens a block scalar, as `add: |` does, whose `first` line is below it.
fn opens_block(line: &str, first: &str) -> bool {
    let value = line.split_once(':').map_or(line, |(_, value)| value);
    let mut words = value.split_whitespace().filter(|word| !word.starts_with('&'));
    !line.contains(first) && words.next().is_some_and(|word| word.starts_with(['|', '>']))
}
