//! The templates and conditions of rules and lines.

mod bounds;
mod idioms;
mod jinja;
mod strings;
pub mod value;

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::error::Error;
use std::marker::PhantomData;
use std::sync::Arc;

pub use minijinja::Value;
use minijinja::{Environment, UndefinedBehavior};
use serde::{Deserialize, Deserializer};

use self::idioms::LookBack;
pub use self::idioms::{INHERITED, PREVIOUS};
pub use self::jinja::{DataError, TemplateError};
use self::jinja::{NAME, compile, without_slices};
use crate::limits::FILE_SIZE;
use crate::problem::{Problem, nearest};
use crate::system::user_regex::{BacktrackLimit, Captures, UserRegex};
use crate::system::yaml::{self, Located, YamlFile};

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
#[cfg_attr(test, derive(schemars::JsonSchema))]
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
    /// Its line in the config or the overlay.
    pub line: u32,
    /// `None` for text that is the same for every item.
    compiled: Option<Arc<Environment<'static>>>,
    look_backs: Vec<LookBack>,
    syntax: PhantomData<S>,
}

/// An expression that is true or false of an item.
#[derive(Clone, Debug)]
pub struct Condition(Template);

/// A `match`: the regex that each of some fields must match.
pub type Patterns = BTreeMap<Located<String>, UserRegex>;

/// The conditions of a rule or a line.
#[derive(Clone, Copy)]
pub struct Guard<'a> {
    pub when: Option<&'a Condition>,
    pub patterns: &'a Patterns,
}

/// What is wrong with a text in a config or an overlay, and where that text stands.
#[derive(Debug, thiserror::Error)]
#[error("in `{}`: {cause}", .written.lines().next().unwrap_or_default())]
pub struct ConfigError {
    written: String,
    line: u32,
    cause: Box<dyn Error>,
}

impl<S: Syntax> Template<S> {
    pub fn new(text: &str) -> Result<Self, TemplateError> {
        let is_plain = S::IS_PLAIN || !(text.contains("{{") || text.contains("{%"));
        // Text that is missing must not turn into an expectation of nothing.
        let compiled = (!is_plain).then(|| compile(text, UndefinedBehavior::SemiStrict));
        Ok(Self::of(text, compiled.transpose()?))
    }

    fn of(text: &str, compiled: Option<Arc<Environment<'static>>>) -> Self {
        let (written, line) = (text.to_owned(), yaml::current_line());
        let mut template =
            Self { written, line, compiled, look_backs: Vec::new(), syntax: PhantomData };
        template.look_backs = LookBack::all_in(&template.code());
        template
    }

    /// The template as it is compiled, which for a condition has its braces. Empty for constant text.
    fn code(&self) -> String {
        let template = self.compiled.as_ref().and_then(|it| it.get_template(NAME).ok());
        template.map(|it| it.source().to_owned()).unwrap_or_default()
    }

    pub fn is_constant(&self) -> bool {
        self.compiled.is_none()
    }

    pub fn render(&self, fields: &Fields) -> Result<String, ConfigError> {
        let Some(compiled) = &self.compiled else { return Ok(self.written.clone()) };
        let mut context = fields.clone();
        for it in &self.look_backs {
            context
                .extend(fields.get(it.call).map(|call| (it.function().to_owned(), call.clone())));
        }
        let rendered = compiled.get_template(NAME).and_then(|it| it.render(Value::from(context)));
        match rendered {
            Ok(text) if text.len() as u64 <= FILE_SIZE => Ok(text),
            Ok(_) => Err(self.error(TemplateError::TooLarge)),
            Err(error) => Err(self.error(TemplateError::from(error))),
        }
    }

    /// The fields that it reads.
    pub fn fields(&self) -> HashSet<String> {
        self.variables(false)
    }

    /// The fields that it reads, each with the keys that it reads of them, as in `front.flags`.
    pub fn paths(&self) -> HashSet<String> {
        self.variables(true)
    }

    /// The fields that it allows to be missing.
    pub fn optional_fields(&self) -> BTreeSet<String> {
        idioms::optional_fields(&self.code())
    }

    fn variables(&self, are_nested: bool) -> HashSet<String> {
        let Some(compiled) = &self.compiled else { return HashSet::new() };
        let Ok(template) = compiled.get_template(NAME) else { return HashSet::new() };
        let mut names = template.undeclared_variables(are_nested);
        if let Ok(unsliced) = compiled.template_from_str(&without_slices(template.source())) {
            names.extend(unsliced.undeclared_variables(are_nested));
        }
        names.retain(|name| !FUNCTIONS.contains(&name.as_str()));
        for it in &self.look_backs {
            names.remove(it.function());
            names.extend([it.call.to_owned(), it.key.clone()]);
        }
        names
    }

    /// Refuses a misspelt field, which would otherwise be false or empty for every item.
    pub fn check(&self, known: &[&str]) -> Result<(), ConfigError> {
        let unknown =
            self.fields().into_iter().filter(|name| !known.contains(&name.as_str())).min();
        unknown.map_or(Ok(()), |name| Err(self.error(unknown_field(&name, known))))
    }

    pub fn error(&self, cause: impl Error + 'static) -> ConfigError {
        ConfigError::new(&self.written, self.line, cause)
    }
}

impl Condition {
    pub fn template(&self) -> &Template {
        &self.0
    }

    /// The texts that it quotes, such as `async` in `'async' in front.flags`.
    pub fn strings(&self) -> impl Iterator<Item = &str> {
        jinja::strings(&self.0.written)
    }
}

impl<'a> Guard<'a> {
    /// The fields, with the groups of its regexes added, if its conditions hold.
    pub fn admit<'f>(self, fields: &'f Fields) -> Result<Option<Cow<'f, Fields>>, ConfigError> {
        let mut fields = Cow::Borrowed(fields);
        for (name, regex) in self.patterns {
            let value = fields.get(&name.value).cloned().unwrap_or_default();
            let text = value.as_str().map_or_else(|| Cow::Owned(value.to_string()), Cow::Borrowed);
            let Some(found) = regex.captures(&text)? else { return Ok(None) };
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
        self.patterns
            .keys()
            .map(|it| it.value.clone())
            .chain(self.when.into_iter().flat_map(|it| it.0.fields()))
    }

    /// Whether one of its regexes has a group of this name.
    pub fn has_group(self, name: &str) -> bool {
        self.patterns.values().any(|it| groups_of(it).any(|group| group == name))
    }

    /// Refuses a field that is not `known`. Gives those fields and the groups of its regexes.
    pub fn check(self, known: &[&'a str]) -> Result<Vec<&'a str>, ConfigError> {
        let mut known = known.to_vec();
        for (name, regex) in self.patterns {
            if !known.contains(&&**name) {
                return Err(ConfigError::new(
                    &format!("{name}:"),
                    name.line,
                    unknown_field(name, &known),
                ));
            }
            known.extend(groups_of(regex));
        }
        self.when.map_or(Ok(()), |it| it.0.check(&known)).map(|()| known)
    }

    /// Its conditions as they were written.
    pub fn describe(self) -> String {
        let patterns = self.patterns.iter().map(|(name, it)| format!("{name} ~ /{it}/"));
        let conditions: Vec<String> =
            patterns.chain(self.when.map(|it| it.0.written.clone())).collect();
        if conditions.is_empty() { "always".to_owned() } else { conditions.join(" and ") }
    }
}

impl ConfigError {
    pub fn new(written: &str, line: u32, cause: impl Error + 'static) -> Self {
        Self { written: written.to_owned(), line, cause: Box::new(cause) }
    }

    /// What is wrong with the item, if that is the cause and the template is sound.
    pub fn of_item(&self) -> Option<&DataError> {
        match self.cause.downcast_ref()? {
            TemplateError::Data(error) => Some(error),
            _ => None,
        }
    }

    /// The error, at its line in `file`.
    pub fn placed(self, file: &YamlFile) -> Problem {
        file.place(self.line, Problem::from_error(self))
    }
}

impl From<BacktrackLimit> for ConfigError {
    fn from(limit: BacktrackLimit) -> Self {
        #[derive(Debug, thiserror::Error)]
        #[error("this regex {}", BacktrackLimit::ADVICE)]
        struct Cause;

        Self::new(&limit.regex, limit.line, Cause)
    }
}

/// The names of a regex's groups.
pub fn groups_of(regex: &UserRegex) -> impl Iterator<Item = &str> {
    regex.group_names()
}

/// A group that took no part in the match is empty.
pub fn add_groups(fields: &mut Fields, regex: &UserRegex, found: &Captures<'_>) {
    for name in groups_of(regex) {
        fields.insert(name.to_owned(), found.name(name).map_or("", |it| it.as_str()).into());
    }
}

fn unknown_field(name: &str, known: &[&str]) -> TemplateError {
    let name = name.to_owned();
    if [PREVIOUS, INHERITED].contains(&name.as_str()) {
        return TemplateError::NoRecords(name);
    }
    match nearest(&name, known.iter().copied(), 2) {
        Some(near) => TemplateError::MisspeltField { name, known: near.to_owned() },
        None => {
            TemplateError::UnknownField { name, known: known.iter().map(|&it| it.into()).collect() }
        }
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
                return Err(TemplateError::BracedCondition);
            }
            jinja::check_expression(text)?;
            let test = format!("{{% if ({text}) %}}yes{{% endif %}}");
            let compiled = Some(compile(&test, UndefinedBehavior::Chainable)?);
            Ok(Self(Template::of(text, compiled)))
        })
    }
}

#[cfg(test)]
mod schema {
    use super::{Condition, Syntax, Template};
    use crate::system::yaml::forms::{form, like};

    form!([S: Syntax] for Template<S> = like::<String>);
    form!(for Condition = like::<String>);
}
