//! Gives a case the blocks that follow it, such as its `output` fence.

use super::{Owner, Reader, Scope, lines_of};
use crate::model::case::Matching;
use crate::problem::Problem;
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
            let is_absent =
                block.info.words.split_whitespace().any(|it| it == Matching::Absent.word());
            if let Some(case) =
                case.filter(|case| is_absent || !case.expected.followers.contains(&kind))
            {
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
        let (mut all, mut warnings) = (Vec::new(), Vec::new());
        for (_, text) in texts {
            all.extend(words::split(text).map_err(|it| refuse(it.to_string()))?);
        }
        let matching =
            Comparison::of_fence(&mut all, &mut warnings).map_err(|it| refuse(it.to_string()))?;
        let named = matching.map(|it| Located { value: Comparison::BuiltIn(it), line });
        follower.matching = named.or(follower.matching);
        let Some(written) = self.extension.follower_text(ruling, block, case, self.problems) else {
            return Ok(());
        };
        if case.expected.followers.contains(&kind) && follower.absent_from(case, &written).is_none()
        {
            return Err(refuse(format!(
                "the case at line {} already has its `{tag}`; keep one",
                case.position.line
            )));
        }
        if texts.iter().any(|(_, text)| says_something(text)) {
            return Err(refuse(format!(
                "case words mean nothing on `{tag}`; put them on the case's fence"
            )));
        }
        if let Some(matching) = matching.filter(|_| kind == FollowerKind::Stdin) {
            let message =
                format!("input is not compared, so `{matching}` means nothing here; remove it");
            warnings.push(Problem::warning(message));
        }
        warnings
            .extend(all.iter().filter(|it| it.may_claim()).map(|it| words::passed_over(it.key)));
        self.problems.extend(warnings.into_iter().map(|it| it.at(block.line)));
        follower.follow(case, written).map_err(|it| refuse(it.to_string()))
    }
}
