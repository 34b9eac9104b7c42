//! A spec's own grammar as an implementation. It runs in this process, and only ever parses.
//!
//! A recipe says where the productions are. The plan reads them, since they may stand in its documents.

mod definition;
mod session;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use conform_grammar::Grammar;

pub use definition::{GrammarDefinition, GrammarSource};

use super::{Profile, SessionFactory};
use crate::limits::GRAMMAR_MEMORY;
use crate::problem::Problem;

/// The value of `--impl` that names the grammar in the documents of the run.
pub const GRAMMAR: &str = "grammar";

/// Where a grammar comes from, and the grammar itself once it has been read.
#[derive(Clone)]
pub struct GrammarRecipe {
    pub definition: GrammarDefinition,
    /// Where the relative paths of the definition start.
    pub base: PathBuf,
    pub grammar: Option<Arc<Grammar>>,
    /// Bytes that the recogniser may hold for one text.
    pub memory: u64,
}

impl GrammarRecipe {
    pub(super) fn new(definition: GrammarDefinition, base: &Path) -> Self {
        Self { definition, base: base.to_owned(), grammar: None, memory: GRAMMAR_MEMORY }
    }

    /// Reads `grammar`, `grammar:FILE` or `grammar:FILE#START`. Any other text gives `None`.
    pub(super) fn parse(text: &str, base: &Path) -> Option<Self> {
        let definition = match text.strip_prefix(GRAMMAR)? {
            "" => GrammarDefinition::default(),
            rest => GrammarDefinition::of_option(rest.strip_prefix(':')?, base),
        };
        Some(Self::new(definition, base))
    }

    /// The entries of `from`. With none, the productions are in the documents of the run.
    pub fn sources(&self) -> impl Iterator<Item = GrammarSource> {
        self.definition.sources(&self.base)
    }

    pub(super) fn start(&self, name: &str) -> Result<(Profile, Box<dyn SessionFactory>), Problem> {
        let unread = || Problem::error(format!("the grammar of `{name}` has not been read"));
        let grammar = self.grammar.clone().ok_or_else(unread)?;
        let recogniser = grammar.recogniser(&[], None).map_err(Problem::from_error)?;
        let how = if self.definition.has_start() { "start" } else { "guessed start" };
        let profile = Profile {
            version: format!("({how}: {})", recogniser.starts().join(", ")),
            prefers_batches: true,
            is_grammar: true,
            ..Profile::default()
        };
        Ok((profile, Box::new(session::GrammarSession { grammar, memory: self.memory })))
    }
}
