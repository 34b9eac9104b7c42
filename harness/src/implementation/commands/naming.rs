//! Names the file of a source that its case gives no name.

use conform_protocol::Request;

use crate::implementation::scratch::SOURCE_STEM;
use crate::system::user_regex::{BacktrackLimit, UserRegex};

const GROUP: &str = "stem";

/// With an extension, a longer stem may be more than a file system takes.
const LONGEST_STEM: usize = 200;

/// An implementation's `extension` and `stem`, which decide that name.
#[derive(Clone, Debug, Default)]
pub struct Naming {
    /// The language's tag is the extension if it is among these or there are none, else the first.
    pub extensions: Vec<String>,
    /// They search the source in turn, for a match in which the group `stem` takes part.
    pub stems: Vec<UserRegex>,
}

impl Naming {
    pub fn name(&self, request: &Request) -> Result<String, BacktrackLimit> {
        let tag = &request.language;
        let extension = self.extensions.first().filter(|_| !self.extensions.contains(tag));
        let matches = self.stems.iter().flat_map(|it| it.captures_iter(&request.source));
        let stem = matches
            .map(|found| Ok(found?.trimmed(GROUP).filter(|stem| stem.len() <= LONGEST_STEM)))
            .find_map(Result::transpose)
            .transpose()?;
        // A fence tag and a source can hold anything, a path separator included.
        let tame = |text: &str, others: &str| {
            text.replace(|c: char| !c.is_alphanumeric() && !others.contains(c), "_")
        };
        let (stem, extension) = (stem.unwrap_or(SOURCE_STEM), extension.unwrap_or(tag));
        Ok(format!("{}.{}", tame(stem, "$-_"), tame(extension, "+-._")))
    }

    pub fn check(&self) -> Result<(), UnnamedStem> {
        let has_group = |it: &&UserRegex| it.group_names().any(|name| name == GROUP);
        let faulty = self.stems.iter().find(|it| !has_group(it));
        faulty.map_or(Ok(()), |pattern| Err(UnnamedStem(pattern.to_string())))
    }
}

/// A `stem` regex lacks its group. The words go on from the implementation's name.
#[derive(Debug, thiserror::Error)]
#[error("has a `stem` regex, /{0}/, that names nothing; add `(?<{GROUP}>...)`")]
pub struct UnnamedStem(String);
