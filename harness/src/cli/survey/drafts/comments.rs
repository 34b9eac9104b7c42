//! Drafts a dialect for programs whose comments state their output, as in `print(2)  # => 2`.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use regex::Regex;

use super::{Draft, quoted};
use crate::cli::survey::candidate::{Candidate, Convention, MOST_FILES, Paths};
use crate::cli::survey::files;
use crate::cli::survey::inventory::{File, Inventory};
use crate::cli::survey::knowledge::{CONVENTIONS, ROLES};
use crate::cli::survey::pages::Page;
use crate::cli::survey::sighting::{counted, kind_of};
use crate::system::discovery::is_markdown;

/// A mark is a convention if at least one program in this many has it.
const RARITY: usize = 4;

/// Finds a comment that states output. Its groups are the opening with its mark, and the opening.
static MARKED: LazyLock<Regex> = LazyLock::new(|| {
    let any = |texts: &[String]| Vec::from_iter(texts.iter().map(|it| regex::escape(it))).join("|");
    let (openings, marks) = (any(&ROLES.comment_openings), any(&ROLES.comment_marks));
    Regex::new(&format!(r"(?m)(?:^|\s)(({openings}) ?(?:{marks})) \S")).expect("a valid regex")
});

/// How the comments of some programs state output.
struct Mark {
    /// Such as `# =>`.
    text: String,
    /// Finds the other comments that may state a result, such as `# error: no such name`, if any do.
    others: Option<String>,
    programs: usize,
}

pub fn of_pages(pages: &[&Page<'_>], tag: &str) -> Option<Draft> {
    let blocks = pages.iter().flat_map(|it| it.document.blocks()).filter(|it| it.info.tag == tag);
    let texts = Vec::from_iter(blocks.map(|it| it.text.as_str()));
    let mark =
        Mark::of(&texts).filter(|_| !tag.is_empty() && !CONVENTIONS.incidental_tags.has(tag))?;
    let blocks = counted(mark.programs, &format!("`{tag}` block"));
    let what = format!("{blocks} with results in `{}` comments", mark.text);
    let mut draft = Draft::new("comments", what);
    draft.key("extends", "native");
    Some(mark.add_to(draft))
}

pub fn of_files<'i>(inventory: &Inventory, group: &[&'i File]) -> Option<Candidate<'i>> {
    let files = Vec::from_iter(group.iter().copied().filter(|it| it.is_among_tests()));
    let first = files.first().filter(|it| !is_markdown(&it.path) && !it.extension().is_empty())?;
    let texts =
        Vec::from_iter(inventory.sample(&files, MOST_FILES).into_iter().filter_map(File::text));
    let mark = Mark::of(&Vec::from_iter(texts.iter().map(String::as_str)))?;
    let (language, glob) =
        (first.extension().to_lowercase(), format!("*.{}", globset::escape(first.extension())));
    let what = format!("{} with results in `{}` comments", kind_of(&files), mark.text);
    let draft = mark.add_to(Draft::of_files("comments", what, "files", (&language, &glob)));
    let paths = Paths::Known(files::paths(&files, &glob));
    Some(Candidate { convention: Convention::Drafted(draft), language, files, paths })
}

impl Mark {
    fn of(programs: &[&str]) -> Option<Self> {
        let mut counts: BTreeMap<(&str, &str), usize> = BTreeMap::new();
        for found in programs.iter().filter_map(|it| MARKED.captures(it)) {
            let (_, [text, opening]) = found.extract();
            *counts.entry((text, opening)).or_default() += 1;
        }
        // An arrow such as `-->` is no comment.
        counts.retain(|(text, _), _| *text != "-->");
        let ((text, opening), count) = counts.into_iter().max_by_key(|(_, count)| *count)?;
        let words =
            Vec::from_iter(ROLES.labels.error.0.iter().map(|it| regex::escape(it))).join("|");
        let others = format!(r"(?i){}.*({words})\b", regex::escape(opening));
        let regex = Regex::new(&others).ok()?;
        let others = programs.iter().any(|it| regex.is_match(it)).then_some(others);
        (count * RARITY >= programs.len()).then(|| Self {
            text: text.to_owned(),
            others,
            programs: count,
        })
    }

    fn add_to(&self, mut draft: Draft) -> Draft {
        let regex = quoted(&format!("{}(?: |$)(?<text>.*)", regex::escape(&self.text)));
        draft.skip_bare().guess(&format!("each `{}` comment is a line of the output.", self.text));
        draft.key("lines", &format!("[{{regex: {regex}, is: output}}]"));
        if let Some(others) = &self.others {
            let words =
                r#"ignore="a comment may state an error that no rule of conform.yaml compares""#;
            draft.rule(
                "Guess: a comment that speaks of an error expects one. Put a line that reads it in place of this rule.",
                &[("match", format!("{{text: {}}}", quoted(others))), ("words", quoted(words))],
            );
        }
        draft
    }
}
