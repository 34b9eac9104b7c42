//! A grammar that has been read, from which recognisers are made.

use std::collections::{BTreeSet, HashMap};
use std::fmt;
use std::sync::{Arc, Mutex, PoisonError};

use crate::definitions::Definitions;
use crate::pattern::Pattern;
use crate::read::{self, Reading};
use crate::review::{self, Review};
use crate::syntax::Production;
use crate::{Fragment, Layer, Recogniser, Settings, rules};

/// The productions of a spec and of its drafts, with their settings.
pub struct Grammar {
    pub(crate) fragments: Vec<Fragment>,
    /// One for each fragment.
    pub(crate) readings: Vec<Reading>,
    /// Empty unless some production is in ABNF.
    pub(crate) core_rules: Vec<Production>,
    pub(crate) settings: Settings,
    pub(crate) skip: Option<Arc<Pattern>>,
    pub(crate) lexical: Option<Pattern>,
    /// One for each of the settings' `tokens`.
    pub(crate) tokens: Vec<Arc<Pattern>>,
    recognisers: Mutex<HashMap<Variant, Arc<Recogniser>>>,
}

/// The drafts that are on, and the start that replaces the usual ones.
type Variant = (Vec<String>, Option<String>);

/// Why a grammar cannot be run at all.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    /// A setting is no regex.
    #[error("the regex /{regex}/ in `{key}` cannot be used: {why}; correct it")]
    Regex {
        /// The setting.
        key: &'static str,
        /// As it is written.
        regex: String,
        /// What is wrong with it.
        why: String,
    },
    /// A setting names a production that is not there.
    #[error("`{key}` names `{name}`, but the grammar has no such production; {}", match nearest {
        Some(nearest) => format!("did you mean `{nearest}`?"),
        None => "name one that it defines".to_owned(),
    })]
    UnknownProduction {
        /// The setting.
        key: &'static str,
        /// The name in the setting.
        name: String,
        /// A name that is defined, and close to it.
        nearest: Option<String>,
    },
    /// The start is a production such as `List<T>`.
    #[error("`start` names `{0}`, which has parameters; name a production that has none")]
    StartHasParameters(String),
    /// No fragment holds a production that a text could be.
    #[error(
        "the grammar has no production to start from; write one, such as `sum = term '+' term`"
    )]
    NoProduction,
    /// Expanding it would not end, or would take too much memory.
    #[error(
        "the grammar is too large once `{0}` is expanded; look for a huge count of repetitions, \
         or a production with parameters that uses itself with ever longer arguments"
    )]
    TooLarge(String),
}

impl Error {
    /// The setting that is at fault.
    pub fn key(&self) -> Option<&'static str> {
        match self {
            Self::Regex { key, .. } | Self::UnknownProduction { key, .. } => Some(key),
            Self::StartHasParameters(_) => Some("start"),
            Self::NoProduction | Self::TooLarge(_) => None,
        }
    }
}

impl Grammar {
    /// Reads the productions. Nothing in them is an error: see [`Grammar::review`].
    pub fn read(fragments: Vec<Fragment>, settings: Settings) -> Result<Self, Error> {
        let pattern = |source: &Option<String>, key: &'static str| {
            source.as_deref().map(|source| Pattern::new(source, key)).transpose()
        };
        let tokens = settings.tokens.iter().map(|(_, it)| Pattern::new(it, "tokens").map(Arc::new));
        let readings = read::read(&fragments, &settings.notation, &settings.token_names());
        let has_abnf = readings.iter().flat_map(|it| &it.productions).any(|it| it.is_abnf);
        Ok(Self {
            skip: pattern(&settings.skip, "skip")?.map(Pattern::never_idle).map(Arc::new),
            lexical: pattern(&settings.lexical, "lexical")?,
            tokens: tokens.collect::<Result<_, _>>()?,
            core_rules: if has_abnf { read::core_rules() } else { Vec::new() },
            recognisers: Mutex::default(),
            fragments,
            readings,
            settings,
        })
    }

    /// Whether no production was found.
    pub fn is_empty(&self) -> bool {
        self.productions().next().is_none()
    }

    /// The features of the drafts that have productions.
    pub fn features(&self) -> Vec<&str> {
        let features = self.productions().filter_map(|(layer, _)| match layer {
            Layer::Draft(feature) => Some(feature.as_str()),
            Layer::Spec | Layer::Added => None,
        });
        Vec::from_iter(BTreeSet::from_iter(features))
    }

    /// Finds what is amiss in the productions, with each draft and without. `further_starts` are
    /// the productions that some texts are to be, beside the usual ones.
    pub fn review(&self, further_starts: &[String]) -> Review {
        review::review(self, further_starts)
    }

    /// The recogniser with the drafts of these features, for texts that are a `start`.
    pub fn recogniser(
        &self,
        features: &[String],
        start: Option<&str>,
    ) -> Result<Arc<Recogniser>, Error> {
        let is_drafted = |feature: &&String| {
            self.fragments
                .iter()
                .any(|it| matches!(&it.layer, Layer::Draft(own) if own == *feature))
        };
        let features = BTreeSet::from_iter(features.iter().filter(is_drafted).cloned());
        let variant: Variant = (Vec::from_iter(features), start.map(str::to_owned));
        let mut known = self.recognisers.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(recogniser) = known.get(&variant) {
            return Ok(Arc::clone(recogniser));
        }
        let definitions = Definitions::new(self, &variant.0);
        let usual = definitions.usual_starts()?;
        let starts = start.map_or_else(|| usual.clone(), |name| vec![name.to_owned()]);
        starts.iter().try_for_each(|name| definitions.check_start(name))?;
        // A fragment has the same reserved words as a whole program.
        let reserved = definitions.reserved_words(&[usual, starts.clone()].concat())?;
        let rules = rules::lower(&definitions, &starts, reserved)?;
        let recogniser = Arc::new(Recogniser::new(rules, starts));
        known.insert(variant, Arc::clone(&recogniser));
        Ok(recogniser)
    }

    /// Every production that was read, in the order of the fragments.
    pub(crate) fn productions(&self) -> impl Iterator<Item = (&Layer, &Production)> {
        let each = self.fragments.iter().zip(&self.readings);
        each.flat_map(|(it, reading)| reading.productions.iter().map(|own| (&it.layer, own)))
    }
}

/// It shows all that decides the grammar's answers, so it can be a part of a cache's key.
impl fmt::Debug for Grammar {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Grammar").field(&self.fragments).field(&self.settings).finish()
    }
}
