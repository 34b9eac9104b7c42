//! The settings of a run that decide which cases it has and what they expect. They are recorded so
//! that only like runs are merged or compared.

use std::collections::{BTreeMap, BTreeSet};

use conform_protocol::Phase;
use serde::{Deserialize, Serialize};

/// The options of a run, but for those that only schedule it.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default)]
pub struct Settings {
    /// The files and folders that were searched. The working directory is empty text.
    pub paths: BTreeSet<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lang: Option<String>,
    /// `--filter`, `--skip`, `--exact` and `--where`, each with its value, and `--rerun` with a hash.
    #[serde(skip_serializing_if = "BTreeSet::is_empty")]
    pub selection: BTreeSet<String>,
    /// How documents are read: first those of no suite, then those of each suite.
    pub suites: Vec<SuiteRecord>,
    /// The config and the baselines.
    #[serde(skip_serializing_if = "BTreeSet::is_empty")]
    pub files: BTreeSet<String>,
    /// Absent in an old report.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub conditions: Option<Conditions>,
}

/// What decides a verdict besides the case. `--rerun` compares it. `report` and `diff` do not, since
/// machines may rightly differ in it.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default)]
pub struct Conditions {
    /// The time-out, the confinement, `--repeat` and the baselines, as options, where they are not
    /// the default.
    #[serde(skip_serializing_if = "BTreeSet::is_empty")]
    pub options: BTreeSet<String>,
    /// A hash of each implementation, dialect and comparator that the config defines, by its key there.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub definitions: BTreeMap<String, String>,
}

/// The settings of a suite, with those of the command line laid over them.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct SuiteRecord {
    /// As the config has them.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub paths: Vec<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub lang: Option<String>,
    pub dialect: String,
    /// The phase of blocks that state none.
    pub phase: Phase,
    #[serde(default, skip_serializing_if = "BTreeSet::is_empty")]
    pub features: BTreeSet<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub overlays: Vec<OverlayRecord>,
}

/// An overlay that was read.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct OverlayRecord {
    pub path: String,
    /// A hash of its text.
    pub hash: String,
}

/// Whether two runs are of one revision of the spec, as shards are, or of two, as in `conform
/// diff`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Revisions {
    One,
    /// An overlay may have been edited between them, as a document may.
    Two,
}

impl Settings {
    /// The start of the word in `selection` that marks a run with `--rerun`.
    pub const RERUN: &str = "--rerun";

    /// Whether the run had only the cases that an earlier one failed. A stored report says so only
    /// by a word of `selection`, which is decoded here and nowhere else.
    pub fn is_rerun(&self) -> bool {
        self.selection.iter().any(|word| word.starts_with(Self::RERUN))
    }

    /// Describes a difference between two reports' settings. There is none if every entry on each
    /// side matches some entry on the other.
    pub fn first_difference(
        first: &[Self],
        second: &[Self],
        revisions: Revisions,
    ) -> Option<String> {
        let of_first = first.iter().map(|one| {
            second.iter().map(|other| one.difference(other, revisions)).collect::<Option<Vec<_>>>()
        });
        let of_second = second.iter().map(|other| {
            first.iter().map(|one| one.difference(other, revisions)).collect::<Option<Vec<_>>>()
        });
        of_first.chain(of_second).flatten().flatten().next()
    }

    /// The first setting that differs, with both values. `paths` and `lang` are not compared, since
    /// many spellings of them find the same cases.
    pub fn difference(&self, other: &Self, revisions: Revisions) -> Option<String> {
        if self.selection != other.selection {
            return Some(contrast("the selection", &self.selection, &other.selection));
        }
        let forth = self.suites.iter().filter_map(|suite| Some((suite, other.counterpart(suite)?)));
        let back = other.suites.iter().filter_map(|suite| Some((self.counterpart(suite)?, suite)));
        forth.chain(back).find_map(|(first, second)| first.difference(second, revisions))
    }

    /// Like [`Settings::difference`], but the later run may select other cases, and must have the
    /// same conditions.
    pub fn difference_in_asking(&self, later: &Self) -> Option<String> {
        Self { selection: later.selection.clone(), ..self.clone() }
            .difference(later, Revisions::Two)
            .or_else(|| self.conditions.as_ref()?.difference(later.conditions.as_ref()?))
    }

    /// Finds the suite with which this run would read the documents of another run's `suite`.
    fn counterpart(&self, suite: &SuiteRecord) -> Option<&SuiteRecord> {
        match &self.suites[..] {
            [of_no_suite] => Some(of_no_suite),
            all => all.iter().find(|it| (&it.paths, &it.lang) == (&suite.paths, &suite.lang)),
        }
    }

    /// Adds these settings to those of a merged report. Settings that differ only in their paths,
    /// files and conditions become one.
    pub fn add_to(self, all: &mut Vec<Self>) {
        let is_alike = |it: &&mut Self| {
            (&it.lang, &it.selection, &it.suites) == (&self.lang, &self.selection, &self.suites)
        };
        match all.iter_mut().find(is_alike) {
            Some(known) => {
                known.paths.extend(self.paths);
                known.files.extend(self.files);
                known.conditions =
                    known.conditions.take().zip(self.conditions).map(Conditions::joined);
            }
            None => all.push(self),
        }
    }
}

impl Conditions {
    fn joined((mut one, other): (Self, Self)) -> Self {
        one.options.extend(other.options);
        one.definitions.extend(other.definitions);
        one
    }

    fn difference(&self, other: &Self) -> Option<String> {
        let (these, those) = (&self.options, &other.options);
        if these != those {
            return Some(contrast("an option", these.difference(those), those.difference(these)));
        }
        let is_changed = |(key, hash): &(&String, &String)| {
            other.definitions.get(*key).is_some_and(|other| other != *hash)
        };
        let (key, _) = self.definitions.iter().find(is_changed)?;
        Some(format!("`{key}` of the config has changed"))
    }
}

impl SuiteRecord {
    fn difference(&self, other: &Self, revisions: Revisions) -> Option<String> {
        let is_same = |(one, other): (&OverlayRecord, &OverlayRecord)| {
            one.hash == other.hash || (revisions == Revisions::Two && one.path == other.path)
        };
        let overlays = |suite: &Self| -> Vec<String> {
            suite.overlays.iter().map(|it| format!("{} ({})", it.path, it.hash)).collect()
        };
        if self.dialect != other.dialect {
            Some(contrast("`--dialect`", [&self.dialect], [&other.dialect]))
        } else if self.phase != other.phase {
            Some(contrast("`--phase`", [self.phase], [other.phase]))
        } else if self.features != other.features {
            Some(contrast("`--feature`", &self.features, &other.features))
        } else if self.overlays.len() != other.overlays.len()
            || !self.overlays.iter().zip(&other.overlays).all(is_same)
        {
            Some(contrast("`--overlay`", overlays(self), overlays(other)))
        } else {
            None
        }
    }
}

fn contrast<T: IntoIterator<Item: ToString>>(setting: &str, one: T, other: T) -> String {
    let [one, other] = [one, other].map(|values| {
        let words: Vec<String> = values.into_iter().map(|it| it.to_string()).collect();
        if words.is_empty() { "none".to_owned() } else { format!("`{}`", words.join(" ")) }
    });
    format!("{setting} is {one} in the first and {other} in the second")
}
