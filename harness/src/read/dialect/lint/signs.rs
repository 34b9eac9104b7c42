//! Signs that a block was written for another dialect or tool: prompts, separators and includes.

use std::sync::LazyLock;

use regex::Regex;
use serde::Deserialize;

use crate::model::case::{Case, Source, Stream};
use crate::model::reason::Skip;
use crate::problem::Problem;
use crate::read::dialect::syntax::tags;
use crate::read::document::{Block, Document, Item};
use crate::system::yaml::{self, Pattern};

/// A line that means something in one convention.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct Sign {
    pub dialect: String,
    regex: Pattern,
    /// What the line is, as a noun.
    what: String,
    /// A block that is not run is worth a warning if it has one of these tags, or no language.
    tags: Vec<String>,
    /// Documents on any subject show such lines, so it counts only in a run of one of its `tags`.
    #[serde(default)]
    is_common: bool,
}

static BUILT_IN: LazyLock<Vec<Sign>> =
    LazyLock::new(|| yaml::parse(include_str!("signs.yaml")).expect("valid signs"));

static INCLUDE: LazyLock<Regex> = LazyLock::new(|| {
    let forms = r#"(?m)^[ \t]*-+8<-+ +["']"#;
    Regex::new(forms).expect("a valid regex")
});

impl Sign {
    fn is_in(&self, block: &Block) -> bool {
        let tag = &block.info.tag;
        (self.tags.contains(tag) || tags::is_plain(tag)) && self.regex.0.is_match(&block.text)
    }

    fn is_for(&self, languages: &[&str]) -> bool {
        self.tags.iter().any(|it| languages.contains(&it.as_str()))
    }

    pub fn built_in() -> &'static [Self] {
        &BUILT_IN
    }

    /// The separator of the dialect called `name`.
    pub fn of_separator(name: &str, separator: &str, tags: &[String]) -> Option<Self> {
        Some(Self {
            dialect: name.to_owned(),
            regex: Pattern(Regex::new(&format!("(?m)^{}[ \t]*$", regex::escape(separator))).ok()?),
            what: format!("a line of `{separator}`"),
            tags: tags.to_vec(),
            is_common: false,
        })
    }
}

/// The built-in dialect whose sign most of a document's blocks show.
pub fn recognise(document: &Document) -> Option<&'static str> {
    let blocks = || {
        document.items().filter_map(|item| match item {
            Item::Block(block) | Item::Indented(block) => Some(block),
            _ => None,
        })
    };
    let count = |sign: &Sign| blocks().filter(|block| sign.is_in(block)).count();
    let counts = Sign::built_in().iter().map(|sign| (count(sign), sign.dialect.as_str()));
    counts.filter(|(count, _)| *count > 0).max_by_key(|(count, _)| *count).map(|(_, name)| name)
}

/// Why a block that is not run probably should be.
pub fn in_unread_block(signs: &[Sign], block: &Block, languages: &[&str]) -> Option<String> {
    let is_wanted = |sign: &&Sign| !sign.is_common || sign.is_for(languages);
    let Sign { what, dialect, .. } =
        signs.iter().filter(is_wanted).find(|sign| sign.is_in(block))?;
    Some(format!(
        "this block has {what}, but is not run; to run it, use `--dialect {dialect}`, or a dialect \
         with `extends: {dialect}` and the block's tag or `indented: true`"
    ))
}

/// The first line of prose that is a transcript in one of the run's languages, and what is said of it.
pub fn in_prose(signs: &[Sign], document: &Document, languages: &[&str]) -> Option<(u32, String)> {
    signs.iter().filter(|sign| sign.is_common && sign.is_for(languages)).find_map(|sign| {
        let (line, _) = *document.in_prose(&sign.regex.0).first()?;
        Some((line, format!("this prose has {}, and is not run; put it in a fence", sign.what)))
    })
}

/// A warning for a case that seems to state output which is not compared.
pub fn in_case(signs: &[Sign], case: &Case) -> Option<Problem> {
    let expectation = &case.expectation;
    let is_pinned = !expectation.codes().is_empty() || !expectation.annotations().is_empty();
    let compares_output = expectation.stated_texts().any(|(stream, _)| stream == Stream::Output);
    if case.skip.is_some() || compares_output || is_pinned {
        return None;
    }
    let sign = signs.iter().find(|sign| sign.regex.0.is_match(case.own_text()))?;
    let message = format!(
        "this case has {}, but no output is compared; to compare it, use `--dialect {}`",
        sign.what, sign.dialect
    );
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
    case.skip = Some(Box::new(Skip::UnexpandedInclude));
    let message = "this include is not expanded, so its case is skipped; write the text out";
    Some(Problem::warning(message).at(line))
}
