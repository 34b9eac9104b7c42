//! The templates and conditions of rules and lines.

mod jinja;
pub mod value;

use std::borrow::Cow;
use std::collections::{BTreeMap, HashSet};
use std::marker::PhantomData;
use std::sync::Arc;

pub use minijinja::Value;
use minijinja::{Environment, UndefinedBehavior};
use regex::{Captures, Regex};
use serde::{Deserialize, Deserializer};

use self::jinja::{NAME, compile, explain, without_slices};
use crate::limits::FILE_SIZE;
use crate::problem::{Problem, nearest};
use crate::system::yaml::{self, Pattern, YamlFile};

/// The library's own functions, which are no fields.
const FUNCTIONS: [&str; 4] = ["dict", "loop", "namespace", "range"];

/// What is known of an item, by name.
pub type Fields = BTreeMap<String, Value>;

/// How the texts of a rule are read.
pub trait Syntax: Clone + Default {
    const IS_PLAIN: bool;
}

/// `{{ … }}` and `{% … %}` are filled in.
#[derive(Clone, Debug, Default)]
pub struct Jinja;

/// Braces are only text, as in an overlay.
#[derive(Clone, Debug, Default)]
pub struct Plain;

impl Syntax for Jinja {
    const IS_PLAIN: bool = false;
}

impl Syntax for Plain {
    const IS_PLAIN: bool = true;
}

/// Text that may depend on an item's fields.
#[derive(Clone, Debug)]
pub struct Template<S: Syntax = Jinja> {
    pub written: String,
    /// `None` for text that is the same for every item.
    compiled: Option<Arc<Environment<'static>>>,
    syntax: PhantomData<S>,
}

/// An expression that is true or false of an item.
#[derive(Clone, Debug)]
pub struct Condition(Template);

/// The conditions of a rule or a line.
#[derive(Clone, Copy)]
pub struct Guard<'a> {
    pub when: Option<&'a Condition>,
    pub patterns: &'a BTreeMap<String, Pattern>,
}

/// What is wrong with something that a config has written.
#[derive(Debug)]
pub struct ConfigError {
    pub written: String,
    pub why: String,
}

impl<S: Syntax> Template<S> {
    pub fn new(text: &str) -> Result<Self, String> {
        let is_plain = S::IS_PLAIN || !(text.contains("{{") || text.contains("{%"));
        // Text that is missing must not turn into an expectation of nothing.
        let compiled = (!is_plain).then(|| compile(text, UndefinedBehavior::SemiStrict));
        Ok(Self { written: text.to_owned(), compiled: compiled.transpose()?, syntax: PhantomData })
    }

    pub fn is_constant(&self) -> bool {
        self.compiled.is_none()
    }

    pub fn render(&self, fields: &Fields) -> Result<String, ConfigError> {
        let Some(compiled) = &self.compiled else { return Ok(self.written.clone()) };
        let rendered =
            compiled.get_template(NAME).and_then(|it| it.render(Value::from(fields.clone())));
        match rendered {
            Ok(text) if text.len() as u64 <= FILE_SIZE => Ok(text),
            Ok(_) => Err(self.fault(format!("it gives more than {} MiB", FILE_SIZE >> 20))),
            Err(error) => Err(self.fault(explain(&error))),
        }
    }

    /// The fields that it reads.
    pub fn fields(&self) -> HashSet<String> {
        let Some(compiled) = &self.compiled else { return HashSet::new() };
        let Ok(template) = compiled.get_template(NAME) else { return HashSet::new() };
        let mut names = template.undeclared_variables(false);
        if let Ok(unsliced) = compiled.template_from_str(&without_slices(template.source())) {
            names.extend(unsliced.undeclared_variables(false));
        }
        names.retain(|name| !FUNCTIONS.contains(&name.as_str()));
        names
    }

    /// Refuses a misspelt field, which would otherwise be false or empty for every item.
    pub fn check(&self, known: &[&str]) -> Result<(), ConfigError> {
        let unknown =
            self.fields().into_iter().filter(|name| !known.contains(&name.as_str())).min();
        unknown.map_or(Ok(()), |name| Err(self.fault(unknown_field(&name, known))))
    }

    pub fn fault(&self, why: impl Into<String>) -> ConfigError {
        ConfigError { written: self.written.clone(), why: why.into() }
    }
}

impl<'a> Guard<'a> {
    /// The fields, with the groups of its regexes added, if its conditions hold.
    pub fn admit<'f>(self, fields: &'f Fields) -> Result<Option<Cow<'f, Fields>>, ConfigError> {
        let mut fields = Cow::Borrowed(fields);
        for (name, Pattern(regex)) in self.patterns {
            let value = fields.get(name).cloned().unwrap_or_default();
            let text = value.as_str().map_or_else(|| Cow::Owned(value.to_string()), Cow::Borrowed);
            let Some(found) = regex.captures(&text) else { return Ok(None) };
            if groups_of(regex).next().is_some() {
                add_groups(fields.to_mut(), regex, &found);
            }
        }
        let holds = match self.when {
            Some(Condition(template)) => !template.render(&fields)?.is_empty(),
            None => true,
        };
        Ok(holds.then_some(fields))
    }

    pub fn is_empty(self) -> bool {
        self.when.is_none() && self.patterns.is_empty()
    }

    /// The fields that it reads.
    pub fn fields(self) -> impl Iterator<Item = String> + use<'a> {
        self.patterns.keys().cloned().chain(self.when.into_iter().flat_map(|it| it.0.fields()))
    }

    /// The fields that are `known` after it, unless it reads one that is not.
    pub fn check(self, known: &[&'a str]) -> Result<Vec<&'a str>, ConfigError> {
        let mut known = known.to_vec();
        for (name, Pattern(regex)) in self.patterns {
            if !known.contains(&name.as_str()) {
                return Err(ConfigError {
                    written: format!("{name}:"),
                    why: unknown_field(name, &known),
                });
            }
            known.extend(groups_of(regex));
        }
        self.when.map_or(Ok(()), |it| it.0.check(&known)).map(|()| known)
    }

    /// Its conditions as they were written.
    pub fn describe(self) -> String {
        let patterns = self.patterns.iter().map(|(name, it)| format!("{name} ~ /{}/", it.0));
        let conditions: Vec<String> =
            patterns.chain(self.when.map(|it| it.0.written.clone())).collect();
        if conditions.is_empty() { "always".to_owned() } else { conditions.join(" and ") }
    }
}

impl ConfigError {
    /// The error, at its line in `file`.
    pub fn placed(self, file: &YamlFile) -> Problem {
        // Quotes and escapes are written otherwise in the file than they are read.
        let stretches = self.written.split(['\'', '"', '\\', '\n']).map(str::trim);
        let longest = stretches.rev().max_by_key(|it| it.len()).unwrap_or_default();
        let shown = self.written.lines().next().unwrap_or_default();
        let problem = Problem::error(format!("in `{shown}`: {}", self.why));
        // A built-in dialect has no file, so the fault is the item's.
        if file.path.is_empty() { problem } else { file.blame(longest, problem) }
    }
}

/// The names of a regex's groups.
pub fn groups_of(regex: &Regex) -> impl Iterator<Item = &str> {
    regex.capture_names().flatten()
}

/// A group that took no part in the match is empty.
pub fn add_groups(fields: &mut Fields, regex: &Regex, found: &Captures<'_>) {
    for name in groups_of(regex) {
        fields.insert(name.to_owned(), found.name(name).map_or("", |it| it.as_str()).into());
    }
}

fn unknown_field(name: &str, known: &[&str]) -> String {
    match nearest(name, known.iter().copied(), 2) {
        Some(near) => format!("there is no field `{name}`; did you mean `{near}`?"),
        None => format!("there is no field `{name}`; choose among {}", known.join(", ")),
    }
}

impl<'de, S: Syntax> Deserialize<'de> for Template<S> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        yaml::converted(deserializer, Self::new)
    }
}

impl<'de> Deserialize<'de> for Condition {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        yaml::converted(deserializer, |text| {
            if text.trim_start().starts_with("{{") {
                return Err("a condition is a bare expression; take off the braces".to_owned());
            }
            jinja::check_expression(text)?;
            let test = format!("{{% if ({text}) %}}yes{{% endif %}}");
            let compiled = Some(compile(&test, UndefinedBehavior::Chainable)?);
            Ok(Self(Template { written: text.to_owned(), compiled, syntax: PhantomData }))
        })
    }
}
