//! Finds the rules, lines and keys of a user's dialect that have no effect.
//!
//! Some can have none, whatever the documents say. Others had none in a run, which counts only if
//! that run read every document of the dialect.

use std::cell::LazyCell;

use super::{copies, record_keys};
use crate::problem::Problem;
use crate::read::dialect::Description;
use crate::read::dialect::engine::description::{CodeReader, Reader};
use crate::read::dialect::engine::effect::Keys;
use crate::read::dialect::engine::lines::{LineKind, LineRule};
use crate::read::dialect::engine::rule::{ItemKind, Rule};
use crate::read::dialect::example::follower::FollowerKind;
use crate::read::dialect::template::{self, Template};

/// What a run tells of a dialect.
#[derive(Clone, Copy)]
pub struct Coverage {
    /// It read every document of the dialect, and none had an error.
    pub is_whole: bool,
    /// An overlay may give cases what the dialect does not.
    pub has_overlay: bool,
}

/// The warnings for a dialect whose documents have just been read.
pub fn check(description: &Description, coverage: Coverage) -> Vec<Problem> {
    let copied = LazyCell::new(|| copies::copied(description));
    let mut problems = Vec::new();
    let mut warn = |line: u32, message: Option<String>, condition: String| {
        let message = message.filter(|_| !copied.contains(&condition));
        problems.extend(message.map(|it| description.place(line, Problem::warning(it))));
    };
    let rules = &description.rules.0;
    let waiting = record_keys::rules_for_absent_keys(description);
    for (index, rule) in rules.iter().enumerate().filter(|(_, rule)| !rule.is_inherited) {
        let in_run = idle_in_run(rule).filter(|_| coverage.is_whole && !waiting.contains(&index));
        let message = always_idle(description, rule, &rules[index + 1..]).or(in_run);
        warn(rule.line(), message, rule.guard().describe());
    }
    let lines = Vec::from_iter(
        description.lines.0.iter().filter(|it| !it.is_shorthand && !it.is_inherited),
    );
    let are_used = Vec::from_iter(lines.iter().map(|it| it.take_is_used() || !coverage.is_whole));
    for (index, line) in lines.iter().enumerate() {
        let message = always_idle_line(line, &lines[..index]).or_else(|| match are_used[index] {
            true => None,
            false if index == 0 && !are_used.contains(&true) => Some(format!(
                "none of the `lines` of `{}` matches in any case; check their regexes",
                description.name()
            )),
            false => Some(
                "this entry takes no line of any case; check its regex, and the entries before it"
                    .to_owned(),
            ),
        });
        warn(line.line(), message, line.regex().to_string());
    }
    let is_idle = |line: &LineRule| {
        !line.take_is_used() && coverage.is_whole && !copied.contains(line.regex().as_str())
    };
    if description.has_own_key("separator") && description.first_lines.iter().any(is_idle) {
        let message =
            "no case has this separator, so it gives none an output; correct or remove it";
        problems.push(description.at_key("separator", Problem::warning(message)));
    }
    let record = description.record.iter().filter(|_| description.has_own_key("record"));
    let groups = record.flat_map(template::groups_of);
    for group in groups.filter(|it| *it != "text" && !description.fields.contains(*it)) {
        problems.push(description.at_key("record", Problem::warning(unread_group(group))));
    }
    for (key, why) in idle_keys(description, coverage) {
        problems.push(description.at_key(key, Problem::warning(has_no_effect(key, why))));
    }
    problems
}

fn unread_group(group: &str) -> String {
    format!("nothing reads the group `{group}`; use it in a template, or take its name off")
}

fn has_no_effect(key: &str, why: &str) -> String {
    format!("`{key}` has no effect here, since {why}; remove it")
}

fn always_idle(description: &Description, rule: &Rule, later: &[Rule]) -> Option<String> {
    if rule.keys.is_empty() {
        return Some("this rule says nothing of its items; complete or remove it".to_owned());
    }
    let read = || rule.templates().flat_map(Template::fields).chain(rule.guard().fields());
    let mut groups = rule.guard().patterns.values().flat_map(template::groups_of);
    if let Some(group) = groups.find(|group| read().all(|it| it != *group)) {
        return Some(unread_group(group));
    }
    let is_follower = |it: &Rule| matches!(it.is, Some(ItemKind::Follower(_)));
    let covers =
        |it: &&Rule| it.guard().is_empty() || it.guard().describe() == rule.guard().describe();
    // A rule with no `is` is for cases, and a shorthand is there to be overridden.
    for other in later
        .iter()
        .filter(covers)
        .filter(|it| rule.label.is_some() && (it.is.is_some() || !is_follower(rule)))
    {
        let keys = rule.keys.among(other.keys.overriding());
        if !keys.is_empty() {
            return Some(format!(
                "the rule at line {} always overrides the {} of this one; \
                 put this one last, or narrow that",
                other.line(),
                keys.describe()
            ));
        }
    }
    let for_cases = rule.keys.without(Keys::of(["is", "warning"]));
    let may_count = description.rules.0.iter().any(|it| it.merge.is_some())
        || later.iter().any(|it| !matches!(it.is, None | Some(ItemKind::Nothing)));
    match &rule.is {
        Some(ItemKind::Nothing) if !for_cases.is_empty() && !may_count => Some(format!(
            "this rule leaves its items out, so its {} can have no effect; keep one",
            for_cases.describe()
        )),
        Some(ItemKind::Follower(follower)) => {
            let is_compared = matches!(follower.is, FollowerKind::Output | FollowerKind::Stderr)
                || rule.expected_texts().next().is_some();
            let (key, why) = match () {
                () if !is_compared && (follower.matching.is_some() || rule.matching.is_some()) => {
                    ("matching", "it is for `output` and `stderr`")
                }
                () if follower.is != FollowerKind::Errors && follower.regex.is_some() => {
                    ("regex", "it is for `errors`")
                }
                () if follower.regex.is_none() && follower.line_offset != 0 => {
                    ("line-offset", "no `regex` finds a line")
                }
                () => return None,
            };
            Some(has_no_effect(key, why))
        }
        _ => (rule.matching.is_some() && !compares_text(description))
            .then(|| has_no_effect("matching", "no rule or line gives an `output` or a `stderr`")),
    }
}

fn compares_text(description: &Description) -> bool {
    let gives_text = |rule: &Rule| match &rule.is {
        Some(ItemKind::Follower(it))
            if matches!(it.is, FollowerKind::Output | FollowerKind::Stderr) =>
        {
            true
        }
        _ => rule.expected_texts().next().is_some(),
    };
    let mut lines = description.first_lines.iter().chain(&description.lines.0);
    description.transcript.is_some()
        || description.code == Some(CodeReader::Native)
        || description.rules.0.iter().any(gives_text)
        || lines.any(|it| {
            matches!(
                it.is,
                LineKind::Output | LineKind::Stderr | LineKind::Prompt | LineKind::Separator
            )
        })
}

/// A rule with no condition is a default, and one that warns is there for what should not happen.
fn idle_in_run(rule: &Rule) -> Option<String> {
    let (applied, effective) = (rule.applied.take(), rule.effective.take());
    let warns = rule.warning.as_ref().is_some_and(|it| !it.written.is_empty());
    let keys = rule.keys.without(Keys::of(["warning"]));
    if rule.guard().is_empty() || warns || keys.without(effective).is_empty() {
        return None;
    }
    let condition = match rule.label {
        None => "tag",
        Some(_) if rule.guard().patterns.is_empty() => "`when`",
        Some(_) => "`match`",
    };
    Some(match keys.among(applied).without(effective) {
        overridden if !overridden.is_empty() => format!(
            "wherever this rule applies, a later one overrides its {}; \
             put this one last, or remove that",
            overridden.describe()
        ),
        _ if rule.expects_text() => format!(
            "this rule applies to no case, so what it expects is never compared; \
             check its {condition}"
        ),
        _ => format!("this rule applies to no case; check its {condition}, or remove it"),
    })
}

fn always_idle_line(line: &LineRule, earlier: &[&LineRule]) -> Option<String> {
    match earlier.iter().find(|it| it.hides(line)) {
        Some(other) => Some(format!(
            "the entry at line {} takes every line first; put this one before it, or remove it",
            other.line()
        )),
        None => line.idle_key().map(|(key, why)| has_no_effect(key, why)),
    }
}

/// The keys of the dialect that mean nothing beside the others, each with the reason.
fn idle_keys(description: &Description, coverage: Coverage) -> Vec<(&'static str, &'static str)> {
    let may_have =
        |key| coverage.has_overlay || description.rules.0.iter().any(|it| it.keys.has(key));
    let has_prompt = description.lines.0.iter().any(|it| it.is == LineKind::Prompt);
    let keys = [
        ("root", description.root.is_some() && !may_have("prelude"), "no rule has a `prelude`"),
        (
            "mark",
            description.marks.is_some() && !may_have("group") && !has_prompt,
            "no rule has a `group`, and no line is a `prompt`",
        ),
        (
            "tags",
            description.read != Reader::Markdown && description.tags.0.len() > 1,
            "files have one language, and `glob` says which are read",
        ),
    ];
    let idle =
        keys.into_iter().filter(|(key, is_idle, _)| *is_idle && description.has_own_key(key));
    idle.map(|(key, _, why)| (key, why)).collect()
}
