//! Finds claims in the native syntax within the cases of a dialect that does not read them.
//!
//! Those that stand outside any case are left to the ledger.

use std::collections::HashMap;
use std::sync::LazyLock;

use regex::Regex;

use crate::model::case::{Matching, Source};
use crate::problem::Problem;
use crate::read::dialect::engine::description::WordUse;
use crate::read::dialect::example::follower::FollowerKind;
use crate::read::dialect::example::{Example, Expected};
use crate::read::dialect::syntax::annotation;
use crate::read::dialect::syntax::words::{self, Role, Words};
use crate::read::dialect::{Description, Dialect, Reading};
use crate::read::document::Block;

const REMEDY: &str = "state the claim as this dialect does, or in an overlay";

/// Case words in a comment of the code, as `native-files` reads them.
static COMMENT: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"(?:^|\s)(?:--|//|#|;|%|/\*|\(\*|<!--)[-/#;%!]*\s*[Cc]onform(?<colon>:)?\s*(?<words>[^{\s].*)")
        .expect("a valid regex")
});

/// Warnings for such claims in the examples that run.
pub fn check(dialect: &Dialect, reading: Reading<'_>, examples: &[Example]) -> Vec<Problem> {
    let description = dialect.description();
    let reads_words =
        dialect.is_native() || description.is_some_and(|it| it.words == WordUse::Read);
    let has_words_read = |tag: &str| {
        description.is_none_or(|it| it.has_tag(tag))
            || (dialect.is_native() && FollowerKind::of_native_tag(tag).is_some())
    };
    let blocks =
        reading.document.blocks().filter(|it| !reads_words || !has_words_read(&it.info.tag));
    let blocks: HashMap<u32, &Block> = blocks.map(|it| (it.line, it)).collect();
    let mut problems = Vec::new();
    for example in examples.iter().filter(|it| it.words.ignore.is_none() && it.error_line.is_none())
    {
        let lines = example.position.parts.iter().chain([&example.position.line]);
        // Where words are read, those of a follower still are not.
        for block in lines
            .filter(|it| !reads_words || **it > example.position.end_line)
            .filter_map(|line| blocks.get(line))
        {
            problems.extend(unread_word(block, example, description).map(|word| {
                Problem::warning(format!(
                    "this dialect reads no case words here, so `{word}` is not checked; {REMEDY}"
                ))
                .at(block.line)
            }));
        }
        for source in example.folder.files.iter().map(|it| &it.source).chain([&example.source]) {
            problems.extend(in_code(source, dialect, reads_words));
        }
    }
    problems.dedup();
    problems
}

/// The first word of a fence that claims what its example does not, and is not the dialect's own.
fn unread_word<'b>(
    block: &'b Block,
    example: &Example,
    description: Option<&Description>,
) -> Option<&'b str> {
    let is_own = |key: &str| {
        description
            .is_some_and(|it| it.vocabulary.quotes(key) || it.vocabulary.looks_for_in_info(key))
    };
    let unread = words::split(&block.info.words).ok()?.into_iter().find(|word| {
        let (said, has) = (words::lenient(word.written), &example.words);
        let lacks = |own: &[String], theirs: &[String]| own.iter().any(|it| !theirs.contains(it));
        let Words { phase, exit, codes, messages, rules, features, .. } = &said;
        let is_lost = (phase.is_some() && *phase != has.phase)
            || (exit.is_some() && *exit != has.exit)
            || (said.fail && !example.is_negative())
            || (said.continues && !has.continues)
            || (said.role == Role::Setup && has.role != Role::Setup)
            || lacks(codes, &has.codes)
            || lacks(messages, &has.messages)
            || lacks(rules, &has.rules)
            || lacks(features, &has.features)
            || (block.line > example.position.end_line && names_lost_comparison(word, example));
        is_lost && !is_own(word.key)
    });
    unread.map(|word| word.written)
}

/// Whether a word of a follower's fence names a comparison that none of the example's texts has.
fn names_lost_comparison(word: &words::Word<'_>, example: &Example) -> bool {
    let Expected { output, stderr, absent, .. } = &example.expected;
    let mut texts = output.iter().chain(stderr).chain(absent.iter().map(|it| &it.unwanted));
    let is_comparison = word.key == "tolerance"
        || Matching::from_word(word.key).is_some_and(|it| !it.is_reserved());
    is_comparison && !texts.any(|it| it.matching.word() == word.key)
}

/// The first `conform:` comment or annotation in a source that nothing reads.
fn in_code(source: &Source, dialect: &Dialect, reads_annotations: bool) -> Option<Problem> {
    let (text, description) = (source.text(), dialect.description());
    if !text.contains("onform") && (reads_annotations || !text.contains('~')) {
        return None;
    }
    let is_read = |line: &str| description.is_some_and(|it| it.vocabulary.looks_for_in_text(line));
    source.placed_lines().find_map(|(place, line)| {
        // With no colon, it may be a sentence.
        let has_words = || {
            COMMENT.captures(line).is_some_and(|it| {
                words::claims_something(&it["words"])
                    && (it.name("colon").is_some() || words::strict(&it["words"]).is_ok())
            })
        };
        let message = match () {
            () if line.contains("onform ")
                && !dialect.is_native()
                && reads_annotations
                && has_words() =>
            {
                "this comment is not checked; write `conform:` before its words".to_owned()
            }
            () if line.contains("onform") && has_words() && dialect.is_native() => {
                "a `conform:` comment in the code is not read; put its words after the fence's tag"
                    .to_owned()
            }
            () if line.contains("onform") && has_words() => {
                format!("this dialect reads no `conform:` comment in the code; {REMEDY}")
            }
            () if !reads_annotations && annotation::AnnotatedLine::of(line).is_some() => format!(
                "this dialect reads no `~` annotation, so this one is not checked; {REMEDY}"
            ),
            () => return None,
        };
        Some(Problem::warning(message).at_place(&place.filter(|_| !is_read(line))?))
    })
}
