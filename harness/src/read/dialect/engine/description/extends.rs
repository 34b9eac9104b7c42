//! Lets a dialect start as another one, which its `extends` names.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{CodeReader, Description, WordUse};
use crate::problem::Problem;
use crate::read::dialect::engine::rule::Rule;
use crate::read::dialect::{Dialect, UnknownDialect};
use crate::system::yaml::{Located, Parsed, YamlFile};

/// The keys that a dialect does not take as they are from the one that it extends.
const NOT_INHERITED: [&str; 3] = ["extends", "rules", "lines"];

/// Dialects that extend each other, so that none of them has a start.
#[derive(Debug, thiserror::Error)]
#[error(
    "`extends` goes in a circle, `{}`; let one of these extend a built-in dialect, or nothing",
    .0.join("` to `")
)]
struct Circle(Vec<String>);

/// Prepares the dialects of a config, each after the one that it extends.
pub fn prepare_all(
    dialects: &mut BTreeMap<Located<String>, Description>,
    file: &YamlFile,
) -> Result<(), Problem> {
    let file = Arc::new(file.clone());
    let mut prepared: BTreeMap<String, Dialect> = BTreeMap::new();
    for name in dialects.keys() {
        for name in lineage(name, dialects, &file)?.into_iter().rev() {
            if prepared.contains_key(name) {
                continue;
            }
            let mut description = dialects[name].clone();
            let base = description
                .extends
                .as_deref()
                .and_then(|base| prepared.get(base).cloned().or_else(|| Dialect::built_in(base)));
            (description.name, description.file) = (name.to_owned(), Arc::clone(&file));
            description.prepare(file.part(&["dialects", name]), base.as_ref())?;
            prepared.insert(name.to_owned(), Dialect::Described(Arc::new(description)));
        }
    }
    for (name, dialect) in prepared {
        if let (Some(slot), Some(description)) = (dialects.get_mut(&*name), dialect.description()) {
            slot.clone_from(description);
        }
    }
    Ok(())
}

/// The dialect `name`, and then each dialect of the config that it comes from. A dialect that extends
/// its own name means the built-in one.
fn lineage<'d>(
    mut name: &'d str,
    dialects: &'d BTreeMap<Located<String>, Description>,
    file: &YamlFile,
) -> Result<Vec<&'d str>, Problem> {
    let mut names = vec![name];
    while let Some(base) = &dialects[name].extends {
        let is_in_config = dialects.contains_key(base) && **base != *name;
        if !is_in_config && Dialect::BUILT_IN.contains(&&**base) {
            break;
        }
        if !dialects.contains_key(base) {
            let others = dialects.keys().map(|it| &**it).filter(|it| *it != name);
            let error = UnknownDialect::among(base, others);
            return Err(file.place(base.line, Problem::from_error(error)));
        }
        name = base;
        if let Some(start) = names.iter().position(|it| *it == name) {
            let circle = names[start..].iter().chain([&name]).map(|it| (*it).to_owned());
            return Err(file.place(base.line, Problem::from_error(Circle(circle.collect()))));
        }
        names.push(name);
    }
    Ok(names)
}

impl Description {
    /// Whether it has this key itself, and not only from the dialect that it extends.
    pub fn has_own_key(&self, key: &str) -> bool {
        self.own_keys.iter().any(|it| it == key || (it == "lang" && key == "tags"))
    }

    /// Reads its entry again, with each key of the base that the entry lacks.
    pub(super) fn inherit_keys(&mut self, base: &Dialect) -> Result<(), Problem> {
        if let Some(theirs) = base.description() {
            let is_inherited = |key: &str| {
                !NOT_INHERITED.contains(&key)
                    && !self.has_own_key(if key == "lang" { "tags" } else { key })
            };
            let entry: Parsed = self.entry.with_entries_of(&theirs.entry, is_inherited);
            *self = Self {
                name: std::mem::take(&mut self.name),
                file: Arc::clone(&self.file),
                own_keys: std::mem::take(&mut self.own_keys),
                ancestors: theirs.ancestors.clone(),
                entry: Arc::new(entry.clone()),
                ..entry.typed()?
            };
        }
        self.ancestors.insert(0, base.label().to_owned());
        self.code = base.code_reader();
        if self.code == Some(CodeReader::Rustdoc) && !self.has_own_key("words") {
            self.words = WordUse::Ignore;
        }
        Ok(())
    }

    /// Puts the rules of the base before its own, and the lines of the base after its own. They keep
    /// their labels, and what they do here counts as a use of them in the base.
    pub(super) fn inherit_rules_and_lines(&mut self, base: &Self) {
        let is_shorthand = |rule: &Rule| rule.label.is_none();
        let mut inherited = base.rules.0.clone();
        inherited.iter_mut().for_each(|rule| rule.is_inherited = true);
        if self.has_own_key("followers") {
            inherited.retain(|rule| !is_shorthand(rule));
        } else {
            self.rules.0.retain(|rule| !is_shorthand(rule));
        }
        let after_shorthands = self.rules.0.partition_point(is_shorthand);
        self.rules.0.splice(after_shorthands..after_shorthands, inherited);

        let mut inherited = base.lines.0.clone();
        if self.has_own_key("file-marker") {
            inherited.retain(|line| !line.is_shorthand);
        }
        inherited.iter_mut().for_each(|line| line.is_inherited = true);
        self.lines.0.extend(inherited);
        if !self.has_own_key("separator") {
            self.first_lines.clone_from(&base.first_lines);
        }
    }
}
