//! Signs that a block was written for another dialect or tool: prompts, separators and includes.

use std::sync::LazyLock;

use regex::Regex;
use serde::Deserialize;

use super::native;
use crate::model::case::{Case, Source};
use crate::problem::Problem;
use crate::read::document::Block;
use crate::system::yaml::{self, Pattern};

/// A line that means something in one convention.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct Sign {
    regex: Pattern,
    /// What the line is, as a noun.
    what: String,
    remedy: String,
    /// A block that is not run is worth a warning if it has one of these tags, or no language.
    tags: Vec<String>,
    /// And then only in a run of one of those tags: others show such text without claiming it.
    #[serde(default)]
    is_common: bool,
}

static BUILT_IN: LazyLock<Vec<Sign>> =
    LazyLock::new(|| yaml::parse(include_str!("signs.yaml")).expect("valid signs"));

static INCLUDE: LazyLock<Regex> = LazyLock::new(|| {
    let forms = r#"(?m)(?:^|[^\\])\{\{ *#(?:rustdoc_include|include|playground) +[^\s"'}][^}\n]*\}\}|^[ \t]*-+8<-+ +["']"#;
    Regex::new(forms).expect("a valid regex")
});

impl Sign {
    pub fn built_in() -> &'static [Self] {
        &BUILT_IN
    }

    /// The separator of the dialect called `name`.
    pub fn of_separator(name: &str, separator: &str, tags: &[String]) -> Option<Self> {
        Some(Self {
            regex: Pattern(Regex::new(&format!("(?m)^{}[ \t]*$", regex::escape(separator))).ok()?),
            what: format!("a line of `{separator}`"),
            remedy: format!(
                "if that parts a source from its output, use `--dialect {name}` and its tag"
            ),
            tags: tags.to_vec(),
            is_common: false,
        })
    }
}

/// Why a block that is not run probably should be.
pub fn in_unread_block(signs: &[Sign], block: &Block, languages: &[&str]) -> Option<String> {
    let tag = block.info.tag.as_str();
    let is_wanted = |sign: &&Sign| {
        let has = |tag: &str| sign.tags.iter().any(|it| it == tag);
        (has(tag) || native::is_plain(tag))
            && (!sign.is_common || languages.iter().any(|it| has(it)))
    };
    let sign = signs.iter().filter(is_wanted).find(|sign| sign.regex.0.is_match(&block.text))?;
    Some(format!("this block has {}, but is not run; {}", sign.what, sign.remedy))
}

/// A warning for a case that seems to state output which is not compared.
pub fn in_case(signs: &[Sign], case: &Case) -> Option<Problem> {
    let expectation = &case.expectation;
    let is_pinned = !expectation.codes.is_empty() || !expectation.diagnostics.is_empty();
    if case.skip.is_some() || expectation.output.is_some() || is_pinned {
        return None;
    }
    let sign = signs.iter().find(|sign| sign.regex.0.is_match(case.own_text()))?;
    let message =
        format!("this case has {}, but no output is compared; {}", sign.what, sign.remedy);
    Some(Problem::warning(message).at(case.line))
}

/// Skips a case whose text is an include that nothing has expanded. The directive itself would be
/// rejected, and so pass for the file that it names.
pub fn skip_if_unexpanded(case: &mut Case) -> Option<Problem> {
    let line_in = |source: &Source| {
        let has_any = INCLUDE.is_match(source.text());
        let found = has_any.then(|| source.lines().find(|(_, text)| INCLUDE.is_match(text)))??;
        Some(found.0.unwrap_or(case.line))
    };
    let mut sources = case.files.iter().map(|file| &file.source).chain([&case.source]);
    let line = sources.find_map(line_in).filter(|_| case.skip.is_none())?;
    case.skip = Some("it holds an include that is not expanded".to_owned());
    let message = "this include is not expanded, so its case is skipped; write the text out";
    Some(Problem::warning(message).at(line))
}
