//! Translates a dialect's shorthands into the rules and lines that they stand for.

use regex::{Regex, escape};

use super::Description;
use crate::model::reason::Skip;
use crate::problem::Problem;
use crate::read::dialect::engine::lines::{LineKind, LineRule};
use crate::read::dialect::engine::rule::{ItemKind, Rule};
use crate::read::dialect::template::Template;
use crate::system::user_regex::UserRegex;

impl Description {
    /// What a shorthand stands for goes before the written rules and lines, so that a written rule
    /// can override it.
    pub(super) fn translate_shorthands(&mut self) -> Result<(), Problem> {
        if let Some(separator) = &self.separator {
            let regex = format!(r"(?m)^{}[^\S\n]*$(?s:.*)", escape(separator));
            self.first_lines
                .push(LineRule::new(self.pattern("separator", &regex)?, LineKind::Separator));
            self.vocabulary.separator = Some(separator.clone());
        }
        self.renames_main_file = self.file_marker.is_some();
        if let Some(marker) = self.file_marker.as_ref().filter(|_| self.has_own_key("file-marker"))
        {
            let regex =
                self.pattern("file-marker", &format!(r"^\s*{}(?<text>.*)", escape(marker)))?;
            self.lines.0.insert(0, LineRule::new(regex, LineKind::File));
        }
        for (tag, follower) in &self.followers {
            let regex = self.pattern("followers", &format!(r"(?i)\A{}\z", escape(tag)))?;
            let mut rule = Rule::matching_field("tag", regex);
            rule.is = Some(ItemKind::Follower(follower.0.clone()));
            rule.last_line = self.file.line_of_key(&["dialects", &self.name, "followers", tag]);
            self.rules.0.insert(0, rule);
            self.vocabulary.followers.push((tag.clone(), follower.0.is));
        }
        for (key, marker, skip) in [
            ("name-comment", &self.name_comment, None),
            ("skip-comment", &self.skip_comment, Some(Skip::Disabled)),
        ] {
            let Some(marker) = marker else { continue };
            let regex = self.pattern(key, &format!(r"\A{}(?<name>(?s:.*))", escape(marker)))?;
            let mut rule = Rule::matching_field("comment", regex);
            (rule.name, rule.skip) = (Template::new("{{ name }}").ok(), skip);
            self.comment_rules.push(rule);
        }
        Ok(())
    }

    /// The text in `regex` is escaped, so only its size can be wrong.
    fn pattern(&self, key: &str, regex: &str) -> Result<UserRegex, Problem> {
        let too_long = |_| self.at_key(key, Problem::error("this text is too long; shorten it"));
        Regex::new(regex).map(UserRegex::from).map_err(too_long)
    }
}
