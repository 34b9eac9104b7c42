//! Why a rule or a line cannot be applied to an item.

use crate::read::dialect::syntax::words::WordError;
use crate::read::dialect::template::{ConfigError, DataError};
use crate::read::neighbours::FileError;
use crate::system::user_regex::BacktrackLimit;

/// The error, by whose it is to mend.
pub enum ApplyError {
    /// The config must be mended.
    Config(ConfigError),
    /// The item must be mended, or a file beside it.
    Item(ItemError),
}

/// Why one item cannot become a case.
#[derive(Debug, thiserror::Error)]
pub enum ItemError {
    #[error("its prelude `{0}` leaves the suite; write a relative name with no `..`")]
    PreludeOutside(String),
    #[error("its side file `{0}` does not exist; create it, or give the rule a `default`")]
    NoSideFile(String),
    #[error(
        "it needs the file `{0}`, and no block of its document has that name; \
         give one that `title=` or `name=`, or correct the name"
    )]
    NoSuchBlock(String),
    #[error(
        "only a Markdown dialect has blocks for `files` to name; write `files: {{NAME: TEXT}}`"
    )]
    NoBlocks,
    #[error("an annotation has no line of code after it; move it above one")]
    NoCodeAfter,
    #[error("`setup` and `file=` are for Markdown; use `prelude`, `files` or `data`")]
    RoleOutsideMarkdown,
    #[error("no rule gives this record a `source`; add one, such as `source: \"{{{{ input }}}}\"`")]
    NoSource,
    #[error("this file is not UTF-8, so its dialect cannot rewrite it; leave it out")]
    NotUtf8,
    #[error(transparent)]
    Data(#[from] DataError),
    #[error(transparent)]
    Words(#[from] WordError),
    #[error(transparent)]
    File(#[from] FileError),
}

impl From<ConfigError> for ApplyError {
    fn from(error: ConfigError) -> Self {
        match error.of_item() {
            Some(cause) => cause.clone().into(),
            None => Self::Config(error),
        }
    }
}

impl From<BacktrackLimit> for ApplyError {
    fn from(limit: BacktrackLimit) -> Self {
        Self::Config(limit.into())
    }
}

impl<E: Into<ItemError>> From<E> for ApplyError {
    fn from(error: E) -> Self {
        Self::Item(error.into())
    }
}
