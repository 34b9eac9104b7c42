//! The words after a fence's tag, or in a `conform:` comment.

use std::collections::HashMap;
use std::path::{Component, Path};
use std::time::Duration;

use conform_protocol::Phase;

pub use super::split::{Word, is_claiming_key, quoted, split};
use super::word_table;
pub use super::word_table::{WordError, is_flag};
use crate::model::reason::Skip;
use crate::problem::Problem;

/// What the words of one block say.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Words {
    pub role: Role,
    pub phase: Option<Phase>,
    pub fail: bool,
    pub codes: Vec<String>,
    /// Texts that the complaint must contain.
    pub messages: Vec<String>,
    pub exit: Option<i32>,
    pub name: Option<String>,
    pub rules: Vec<String>,
    /// The phrases of its `covers=`.
    pub quotations: Vec<String>,
    pub features: Vec<String>,
    pub timeout: Option<Duration>,
    /// The production that a grammar takes it for.
    pub start: Option<String>,
    /// The reason for skipping it.
    pub ignore: Option<Skip>,
    pub continues: bool,
}

/// What a block is for.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Role {
    #[default]
    Case,
    Setup,
    File(String),
}

impl Words {
    /// Adds the words of `text`. Gives back those that mean nothing here, nor to a known tool.
    pub fn read<'t>(&mut self, text: &'t str) -> Result<Vec<&'t str>, WordError> {
        let mut unknown = Vec::new();
        let mut follows_code = false;
        for word in split(text)? {
            let is_code = word.value.is_none() && word.key.contains(char::is_numeric);
            if follows_code && word.is_joined && is_code {
                self.codes.push(word.key.to_owned());
                continue;
            }
            follows_code = word.key == "error";
            if !self.take(&word)? && word.may_claim() {
                unknown.push(word.key);
            }
        }
        Ok(unknown)
    }

    /// Adds the words that stand at `line` of a document.
    pub fn read_at(&mut self, line: u32, text: &str, problems: &mut Vec<Problem>) {
        problems.extend(repeated(text, |key| key == "ignore").map(|it| it.at(line)));
        match self.read(text) {
            Ok(unknown) => problems.extend(unknown.into_iter().map(|it| passed_over(it).at(line))),
            Err(error) => {
                problems.push(Problem::from_error(error).at(line));
                self.salvage(text);
            }
        }
    }

    /// Adds what was likely meant by words that have an error. Their block never runs, but its
    /// neighbours depend on what it is: `setpu` takes no ordinal, and the cases after it need it.
    pub fn salvage(&mut self, text: &str) {
        let unquoted = text.replace(['"', '\''], "");
        for word in split(text).or_else(|_| split(&unquoted)).into_iter().flatten() {
            let meant = match self.take(&word) {
                Err(
                    WordError::Misspelt { known, .. }
                    | WordError::NeedlessValue(known)
                    | WordError::MissingValue(known),
                ) => known,
                Err(WordError::FileName(_)) => "file",
                _ => continue,
            };
            match (meant, word.value) {
                ("setup", _) => self.role = Role::Setup,
                ("continue", _) => self.continues = true,
                ("file", Some(name)) => self.role = Role::File(name),
                _ => {}
            }
        }
    }

    /// Adds later words, which win where both say something.
    pub fn amend(&mut self, later: Self) {
        if later.role != Role::Case {
            self.role = later.role;
        }
        self.phase = later.phase.or(self.phase);
        self.fail |= later.fail;
        self.codes.extend(later.codes);
        self.messages.extend(later.messages);
        self.exit = later.exit.or(self.exit);
        self.name = later.name.or(self.name.take());
        self.rules.extend(later.rules);
        self.quotations.extend(later.quotations);
        self.features.extend(later.features);
        self.timeout = later.timeout.or(self.timeout);
        self.start = later.start.or(self.start.take());
        self.ignore = later.ignore.or(self.ignore.take());
        self.continues |= later.continues;
    }

    /// The words that hold one value, each after its key and as it would be written.
    pub fn singles(&self) -> Vec<(&'static str, String)> {
        let timeout = self.timeout.map(humantime::format_duration);
        let all = [
            ("phase", self.phase.map(|it| it.to_string())),
            ("exit", self.exit.map(|it| format!("exit={it}"))),
            ("timeout", timeout.map(|it| format!("timeout={it}"))),
            ("start", self.start.as_ref().map(|it| format!("start={it}"))),
            ("name", self.name.as_ref().map(|it| format!("name={it}"))),
        ];
        all.into_iter().filter_map(|(key, written)| Some((key, written?))).collect()
    }

    /// Expects a rejection, with this text in its complaint.
    pub fn expect_error(&mut self, text: &str) {
        self.fail = true;
        self.messages.extend(Some(text.trim().to_owned()).filter(|text| !text.is_empty()));
    }

    /// Whether they say what must become of the block.
    pub fn expects(&self) -> bool {
        self.phase.is_some() || self.fail || !self.codes.is_empty() || self.exit.is_some()
    }

    /// Refuses words that claim something of a block that is never run.
    pub fn check_role(&self) -> Result<(), WordError> {
        let role = match self.role {
            Role::Case => return Ok(()),
            Role::Setup => "setup",
            Role::File(_) => "file=",
        };
        if *self == (Self { role: self.role.clone(), name: self.name.clone(), ..Self::default() }) {
            return Ok(());
        }
        Err(WordError::WordsOnNonCase(role))
    }

    /// Adds one word, and says whether it is a case word.
    pub fn take(&mut self, word: &Word<'_>) -> Result<bool, WordError> {
        word_table::apply(word, self)
    }
}

/// The warning for a `key=value` that stands twice with different values, where only one `is_kept`.
pub fn repeated(text: &str, is_kept: impl Fn(&str) -> bool) -> Option<Problem> {
    let words = split(text).ok()?;
    let mut seen: HashMap<&str, &Word<'_>> = HashMap::new();
    words.iter().filter(|word| word.value.is_some() && is_kept(word.key)).find_map(|word| {
        let earlier = seen.insert(word.key, word).filter(|it| it.value != word.value)?;
        Some(second_value(earlier.written, word.written))
    })
}

/// The warning for two values where one is kept.
pub fn second_value(earlier: &str, later: &str) -> Problem {
    Problem::warning(format!(
        "both `{earlier}` and `{later}` are stated here, and only the last counts; keep one"
    ))
}

pub fn passed_over(word: &str) -> Problem {
    Problem::warning(format!(
        "`{word}` is not a case word, and is passed over; correct or remove it"
    ))
}

/// Whether the text says what must become of its block.
pub fn claims_something(text: &str) -> bool {
    let words = lenient(text);
    words.expects() || words.role == Role::Setup || !words.rules.is_empty() || words.continues
}

pub fn is_ignored(text: &str) -> bool {
    lenient(text).ignore.is_some()
}

pub fn is_setup(text: &str) -> bool {
    lenient(text).role == Role::Setup
}

/// The words that can be read of a text which may be meant for another tool.
pub fn lenient(text: &str) -> Words {
    let mut words = Words::default();
    split(text).iter().flatten().for_each(|word| drop(words.take(word)));
    words
}

/// A status of any size, as a Unix process reports it.
pub fn any_exit_status(text: &str) -> Result<i32, WordError> {
    let status =
        text.trim().parse::<i64>().ok().and_then(|it| i32::try_from(it.rem_euclid(256)).ok());
    status.ok_or_else(|| WordError::NoStatus(text.trim().to_owned()))
}

/// Any text as the last part of an id, unless it is blank.
pub fn as_name(text: &str) -> Option<String> {
    let words =
        text.split(|c: char| c.is_whitespace() || c.is_control()).filter(|it| !it.is_empty());
    Some(words.collect::<Vec<_>>().join("-").replace("::", "-")).filter(|name| !name.is_empty())
}

/// Reads words from a config or an overlay. No documentation tool reads those, so an unknown
/// word is an error.
pub fn strict(text: &str) -> Result<Words, WordError> {
    let mut words = Words::default();
    words.read(text)?;
    let is_ours = |word: &&Word<'_>| {
        word.is_joined && word.key.contains(char::is_numeric) && !words.codes.is_empty()
            || matches!(Words::default().take(word), Ok(true))
    };
    match split(text)?.iter().find(|word| !is_ours(word)) {
        Some(word) => Err(WordError::Unknown(word.key.to_owned())),
        None => words.check_role().map(|()| words),
    }
}

/// A relative name that stays in the case's folder on every system.
pub fn file_name(name: &str) -> Result<String, WordError> {
    let mut parts = Vec::new();
    let mut is_inside = !name.contains(|c: char| matches!(c, '\\' | ':') || c.is_control());
    for component in Path::new(name).components() {
        match component {
            Component::Normal(part) => parts.push(part.to_string_lossy()),
            Component::CurDir => {}
            _ => is_inside = false,
        }
    }
    if is_inside && !parts.is_empty() {
        return Ok(parts.join("/"));
    }
    Err(WordError::FileName(name.to_owned()))
}

/// Whether the text holds a case word.
pub fn says_something(text: &str) -> bool {
    let mut words = Words::default();
    words.read(text).is_ok() && words != Words::default()
}
