//! The optional fields of a case, such as its prelude, its place in a group and its file name.

use std::ops::{Deref, DerefMut};
use std::path::PathBuf;
use std::sync::{Arc, LazyLock};

use serde::Deserialize;

use super::rejects::CommandDefaults;
use super::source::Source;

/// Optional fields, boxed to keep `Case` small. A case with none of them pays for one pointer.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Extras(Option<Box<OptionalFields>>);

/// The contents of [`Extras`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct OptionalFields {
    /// Text that goes in front of the source. The cases that have the same prelude share one copy.
    pub prelude: Option<Prelude>,
    /// Its position in a group. The earlier cases of the group are the last pieces of its prelude.
    pub group: Option<GroupPosition>,
    /// The lines that its dialect reads as `is: prompt`, as the page shows them. The program prints
    /// a line of [`PROMPT_MARK`] before it runs each. A dialect with `transcript:` has a check of
    /// its own instead.
    pub prompts: Vec<String>,
    /// The name of the source's file, relative to the case's folder.
    pub filename: Option<String>,
    /// Files on disk, of which the case's folder gets copies.
    pub neighbours: Option<Arc<[Neighbour]>>,
    /// Where it runs, if that is not a scratch folder.
    pub in_place: Option<Arc<InPlace>>,
    /// The name of its variant, such as `strict`, where one file or record gives several cases.
    pub variant: Option<String>,
    /// The production that a grammar takes its own text for, as `start=` says.
    pub start: Option<String>,
    /// The phrases by which its `covers=` names sentences of the spec.
    pub quotations: Vec<String>,
    /// In a shard: how many cases of all the shards start on its line before it.
    pub place_on_line: usize,
    /// The bytes of its own text, and of its input, where those are not UTF-8. The text is then
    /// only for show.
    pub raw_source: Option<Arc<[u8]>>,
    pub raw_stdin: Option<Arc<[u8]>>,
    pub streams: Streams,
    /// The default `rejects` and `diagnostics`, from its dialect.
    pub defaults: Option<Arc<CommandDefaults>>,
    /// The rules and lines of its dialect, and the entries of overlays, that applied to it.
    pub applied: Vec<Arc<str>>,
}

/// Where a program's standard error goes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
pub enum Streams {
    #[default]
    Apart,
    /// Into standard output, in the order in which the two are written.
    Merged,
}

/// The folder in which a case runs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub enum RunsIn {
    /// A folder of its own, which is removed afterwards.
    #[default]
    Scratch,
    /// The folder in which its document lies.
    OwnFolder,
    /// The top folder of its project.
    Project,
}

/// The folder of the project in which a case runs, with nothing copied.
#[derive(Debug, PartialEq, Eq)]
pub struct InPlace {
    pub runs_in: RunsIn,
    /// These paths are absolute.
    pub folder: PathBuf,
    pub document: PathBuf,
}

/// What a marked case of a group prints, as a line, before its own output.
pub const CASE_MARK: &str = "conform-mark-5d1c-case";
/// What a dialect's `mark` prints, as a line, before the output of each prompt.
pub const PROMPT_MARK: &str = "conform-mark-5d1c-prompt";

/// The text in front of a case, which is the first `count` of `pieces`. The cases of one group
/// share one list, and each later case takes more of it.
#[derive(Clone, Debug, Eq)]
pub struct Prelude {
    pub pieces: Arc<[Arc<Piece>]>,
    pub count: usize,
}

/// Text that several cases have in front of them.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Piece {
    /// The id of the case that it is, or the path of its file; empty for a dialect's own text.
    pub name: String,
    pub source: Source,
}

/// A case's place in its group. It is judged on its own output.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct GroupPosition {
    /// How many cases of the group run before it.
    pub earlier: usize,
    /// Its dialect has a `mark`, so each case of the group starts by printing [`CASE_MARK`]. Such a
    /// dialect promises that later text never changes what earlier text does, so one run can serve
    /// the whole group.
    pub is_marked: bool,
}

/// A file that a case finds beside itself.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Neighbour {
    /// A relative path that stays inside the case's folder.
    pub name: String,
    pub path: PathBuf,
}

impl Deref for Extras {
    type Target = OptionalFields;

    fn deref(&self) -> &OptionalFields {
        static NONE: LazyLock<OptionalFields> = LazyLock::new(OptionalFields::default);
        self.0.as_deref().unwrap_or(&NONE)
    }
}

impl DerefMut for Extras {
    fn deref_mut(&mut self) -> &mut OptionalFields {
        self.0.get_or_insert_default()
    }
}

impl From<OptionalFields> for Extras {
    fn from(optional: OptionalFields) -> Self {
        Self((optional != OptionalFields::default()).then(|| Box::new(optional)))
    }
}

impl Prelude {
    pub fn pieces(&self) -> &[Arc<Piece>] {
        &self.pieces[..self.count]
    }
}

impl PartialEq for Prelude {
    fn eq(&self, other: &Self) -> bool {
        (Arc::ptr_eq(&self.pieces, &other.pieces) && self.count == other.count)
            || self.pieces() == other.pieces()
    }
}
