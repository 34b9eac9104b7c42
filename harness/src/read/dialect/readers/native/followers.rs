//! Gives a case the blocks that follow it, such as its `output` fence.

use super::{Owner, Reader, Scope, lines_of};
use crate::model::case::Matching;
use crate::problem::{Problem, nearest};
use crate::read::dialect::example::Comparison;
use crate::read::dialect::example::follower::{Follower, FollowerKind};
use crate::read::dialect::readers::extension::Ruling;
use crate::read::dialect::syntax::words::{self, says_something};
use crate::read::document::Block;
use crate::system::yaml::Located;

impl<'a> Reader<'a, '_> {
    /// `texts` are the words of the block's comments and of its fence, each after its line.
    pub(super) fn follower(
        &mut self,
        scope: &Scope<'a>,
        block: &Block,
        (ruling, mut follower): (&Ruling<'_>, Follower),
        texts: &[(u32, &str)],
    ) -> Result<(), Problem> {
        let (tag, kind, line) = (&block.info.tag, follower.is, ruling.line);
        let refuse = |message: String| Problem::error(message).at(line);
        let case = scope.case.and_then(|index| self.examples.get_mut(index));
        if let Owner::LeftOut = scope.owner {
            self.extension.dismiss(lines_of(texts));
            return Ok(());
        }
        if let Owner::Foreign(foreign) = scope.owner {
            if let Some(case) = case.filter(|case| !case.expected.followers.contains(&kind)) {
                let message = format!(
                    "this {} follows a `{}` block, so it is not part of the case at line {}; \
                     move it up if it should be",
                    if tag.is_empty() { block.noun() } else { format!("`{tag}`") },
                    foreign.info.tag,
                    case.position.line
                );
                self.problems.push(Problem::warning(message).at(line));
            }
            return Ok(());
        }
        if FollowerKind::of_native_tag(tag).is_none() {
            self.extension.follow((ruling, &follower), block, case, self.problems);
            return Ok(());
        }
        let case = case.ok_or_else(|| {
            refuse(format!(
                "this `{tag}` fence has no case before it in its section; move it under its case"
            ))
        })?;
        case.position.parts.extend(lines_of(texts));
        if case.expected.followers.contains(&kind) {
            return Err(refuse(format!(
                "the case at line {} already has its `{tag}`; keep one",
                case.position.line
            )));
        }
        let of_rule = follower.matching.take();
        for (_, text) in texts {
            for word in words::split(text).map_err(|it| refuse(it.to_string()))? {
                if word.value.is_none() && Matching::from_word(word.key).is_some() {
                    let named = Located { value: Comparison::named(word.key), line: block.line };
                    let earlier = follower.matching.replace(named);
                    let earlier = earlier
                        .as_ref()
                        .and_then(|it| it.value.name())
                        .filter(|it| *it != word.key);
                    self.problems
                        .extend(earlier.map(|it| words::second_value(it, word.key).at(block.line)));
                    if kind == FollowerKind::Stdin {
                        let message = format!(
                            "input is not compared, so `{}` means nothing here; remove it",
                            word.key
                        );
                        self.problems.push(Problem::warning(message).at(block.line));
                    }
                } else if nearest(word.key, ["pattern"], 1).is_some() {
                    return Err(refuse(format!(
                        "unknown word `{}`; did you mean `pattern`?",
                        word.key
                    )));
                } else if word.may_claim() && !says_something(text) {
                    self.problems.push(words::passed_over(word.key).at(block.line));
                }
            }
            if says_something(text) {
                return Err(refuse(format!(
                    "case words mean nothing on `{tag}`; put them on the case's fence"
                )));
            }
        }
        follower.matching = follower.matching.or(of_rule);
        let written = self.extension.follower_text(ruling, block, case, self.problems);
        written.map_or(Ok(()), |it| follower.follow(case, it)).map_err(|it| refuse(it.to_string()))
    }
}
