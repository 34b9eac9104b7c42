//! Near misses of the native dialect's tags and comments.

use crate::problem::{Problem, nearest};
use crate::read::dialect::example::follower::FollowerKind;
use crate::read::dialect::syntax::tags::is_plain;
use crate::read::dialect::syntax::words::says_something;
use crate::read::document::Block;

/// The error for a comment with case words that nearly starts with `conform:`.
pub fn misspelt_comment(text: &str) -> Option<Problem> {
    let (head, words) = text.split_once(':').or(text.split_once([' ', '\n']))?;
    let head: String = head.chars().filter(|c| c.is_alphanumeric()).collect();
    (nearest(&head, ["conform"], 1).is_some() && says_something(words))
        .then(|| Problem::error(format!("unknown comment `{head}`; did you mean `conform:`?")))
}

/// Whether a comment holds a fence under a first line that is nearly `conform:`.
pub fn nearly_hides_blocks(text: &str) -> bool {
    let head = text.lines().next().unwrap_or_default();
    let head = String::from_iter(head.chars().filter(|c| c.is_alphanumeric())).to_lowercase();
    nearest(&head, ["conform"], 1).is_some() && (text.contains("```") || text.contains("~~~"))
}

/// For a block with case words under a tag that is nearly one of the `languages`: that language, and
/// the error. `texts` are the words of its comments and its fence, each after its line.
pub fn misspelt_language<'l>(
    block: &Block,
    texts: &[(u32, &str)],
    languages: &'l [String],
) -> Option<(&'l str, Problem)> {
    let tag = &block.info.tag;
    let known = nearest(tag, languages.iter().map(String::as_str).filter(|name| name.len() > 2), 1)
        .filter(|_| texts.iter().any(|(_, text)| says_something(text)))?;
    Some((
        known,
        Problem::error(format!("unknown tag `{tag}`; did you mean `{known}`?")).at(block.line),
    ))
}

/// For a block after a case: an error if its tag is a follower's with a typo, and a warning if it
/// is what other tools call output.
pub fn nearly_a_native_follower(block: &Block) -> Result<Option<Problem>, Problem> {
    let tag = block.info.tag.as_str();
    if let Some(known) = nearest(tag, FollowerKind::NATIVE.map(|(tag, _)| tag), 1) {
        let message = format!("unknown fence `{tag}`; did you mean `{known}`?");
        return Err(Problem::error(message).at(block.line));
    }
    let is_output =
        matches!(tag, "stdout" | "expected") || (is_plain(tag) && block.info.words == "output");
    Ok(is_output
        .then(|| Problem::warning("this fence is not compared; tag it `output`").at(block.line)))
}
