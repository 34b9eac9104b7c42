//! The words after a fence's tag, or in a `conform:` comment.

use std::path::{Component, Path};
use std::time::Duration;

use conform_protocol::Phase;

use crate::limits::parse_timeout;
use crate::model::reason::Skip;
use crate::problem::{Problem, nearest};

const FLAGS: [&str; 7] = ["parse", "check", "eval", "fail", "ignore", "setup", "continue"];
const KEYS: [&str; 8] = ["error", "exit", "name", "rule", "feature", "timeout", "file", "ignore"];
/// Bare attributes of documentation tools, which are passed over without a warning.
const TOOL_WORDS: [&str; 16] = [
    "collapse",
    "copy",
    "diff",
    "editable",
    "line-numbers",
    "linenos",
    "linenums",
    "live",
    "no-line-numbers",
    "nocopy",
    "noplayground",
    "noplaypen",
    "numberlines",
    "showlinenumbers",
    "twoslash",
    "wrap",
];
/// Keys that other test tools give an expectation in. Any other unknown key is a tool's attribute.
const CLAIMING_KEYS: [&str; 16] = [
    "code", "expect", "expected", "expects", "fails", "output", "panics", "prints", "raises",
    "result", "returns", "skip", "stderr", "stdout", "throws", "xfail",
];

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
    pub features: Vec<String>,
    pub timeout: Option<Duration>,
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

/// `key` or `key=value`.
#[derive(Debug)]
pub struct Word<'a> {
    pub key: &'a str,
    pub value: Option<String>,
    pub written: &'a str,
    /// It stands in braces or brackets, as line numbers to highlight do.
    is_bracketed: bool,
    /// Only a comma parts it from the word before.
    is_joined: bool,
}

impl Word<'_> {
    /// Whether a word that is not ours may be a claim, rather than a documentation tool's.
    pub fn may_claim(&self) -> bool {
        let key = self.key.to_lowercase();
        match &self.value {
            Some(_) => CLAIMING_KEYS.contains(&key.as_str()) || key.starts_with("should"),
            None if key.starts_with(char::is_alphabetic) => !TOOL_WORDS.contains(&key.as_str()),
            None => !self.is_bracketed && key.starts_with(char::is_numeric),
        }
    }
}

impl Words {
    /// Adds the words of `text`. Gives back those that mean nothing here, nor to a known tool.
    pub fn read<'t>(&mut self, text: &'t str) -> Result<Vec<&'t str>, String> {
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
        match self.read(text) {
            Ok(unknown) => problems.extend(unknown.into_iter().map(|it| passed_over(it).at(line))),
            Err(message) => problems.push(Problem::error(message).at(line)),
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
        self.features.extend(later.features);
        self.timeout = later.timeout.or(self.timeout);
        self.ignore = later.ignore.or(self.ignore.take());
        self.continues |= later.continues;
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
    pub fn check_role(&self) -> Result<(), String> {
        let role = match self.role {
            Role::Case => return Ok(()),
            Role::Setup => "setup",
            Role::File(_) => "file=",
        };
        if *self == (Self { role: self.role.clone(), name: self.name.clone(), ..Self::default() }) {
            return Ok(());
        }
        Err(format!(
            "a `{role}` block is not a case, so it takes no other words; move them to a case"
        ))
    }

    /// Whether the word is one of ours.
    pub fn take(&mut self, word: &Word<'_>) -> Result<bool, String> {
        // Pandoc writes a word as a class.
        let key = word.key.trim_start_matches('.');
        let value = word.value.as_deref().map(str::trim).filter(|value| !value.is_empty());
        if let (Some(phase), None) = (Phase::from_word(key), &word.value) {
            return set_once(&mut self.phase, phase, "phase").map(|()| true);
        }
        match (key, value) {
            ("ignore", None) => self.ignore = Some(Skip::Marked { word: "ignore".to_owned() }),
            ("ignore", Some(why)) => self.ignore = Some(Skip::Stated(why.to_owned())),
            (_, _) if word.value.is_some() && FLAGS.contains(&key) => {
                return Err(format!("`{key}` takes no value; write it alone"));
            }
            ("fail", _) => self.fail = true,
            ("continue", _) => self.continues = true,
            ("setup", _) => self.set_role(Role::Setup)?,
            ("file", Some(name)) => self.set_role(Role::File(file_name(name)?))?,
            ("error", Some(code)) => self.codes.push(code.to_owned()),
            ("message", Some(text)) => self.expect_error(text),
            ("rule", Some(id)) => self.rules.push(id.to_owned()),
            ("feature", Some(name)) => self.features.push(feature_name(name)?),
            ("exit", Some(status)) => set_once(&mut self.exit, exit_status(status)?, "`exit=`")?,
            ("name", Some(name)) => set_once(&mut self.name, case_name(name)?, "`name=`")?,
            ("timeout", Some(time)) => {
                set_once(&mut self.timeout, parse_timeout(time)?, "`timeout=`")?
            }
            ("phase", _) => {
                return Err(
                    "`phase` is not a case word; write `parse`, `check` or `eval` alone".to_owned()
                );
            }
            ("exitcode" | "exit-code" | "exit_code" | "status", Some(_)) => {
                return Err(format!("unknown word `{key}`; did you mean `exit`?"));
            }
            ("errorcode" | "error-code" | "error_code", Some(_)) => {
                return Err(format!("unknown word `{key}`; did you mean `error`?"));
            }
            (_, None) if KEYS.contains(&key) => {
                return Err(format!("`{key}` needs a value; write `{key}=…` with no spaces"));
            }
            _ => {
                // `error:E1` and `fail;` are slips too.
                let stem = key.split([':', ';']).next().unwrap_or(key);
                let (likely, other): (&[&str], &[&str]) =
                    if word.value.is_some() { (&KEYS, &FLAGS) } else { (&FLAGS, &KEYS) };
                return match nearest(stem, likely.iter().chain(other).copied(), 1) {
                    Some(known) => Err(format!("unknown word `{key}`; did you mean `{known}`?")),
                    None => Ok(false),
                };
            }
        }
        Ok(true)
    }

    fn set_role(&mut self, role: Role) -> Result<(), String> {
        if self.role != Role::Case && self.role != role {
            return Err("a block takes one `setup` or `file=`; keep one".to_owned());
        }
        self.role = role;
        Ok(())
    }
}

pub fn passed_over(word: &str) -> Problem {
    Problem::warning(format!(
        "`{word}` is not a case word, and is passed over; correct or remove it"
    ))
}

/// Whether other test tools give an expectation under this key.
pub fn is_claiming_key(key: &str) -> bool {
    let key = key.to_lowercase();
    let is_claim = |part: &str| part.starts_with("error") || CLAIMING_KEYS.contains(&part);
    key.split(['_', '-', ' ']).any(is_claim)
}

/// Whether `word` is a case word that stands alone, such as `eval`.
pub fn is_flag(word: &str) -> bool {
    FLAGS.contains(&word)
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
fn lenient(text: &str) -> Words {
    let mut words = Words::default();
    split(text).iter().flatten().for_each(|word| drop(words.take(word)));
    words
}

/// Splits at spaces, commas and braces, except within a quoted value.
pub fn split(text: &str) -> Result<Vec<Word<'_>>, String> {
    let is_separator = |c: char| c.is_whitespace() || matches!(c, ',' | '{' | '}');
    let mut words = Vec::new();
    let mut rest = text.trim_start_matches(is_separator);
    let (mut depth, mut seen) = (0_usize, 0);
    while !rest.is_empty() {
        let start = text.len() - rest.len();
        let passed = &text[seen..start];
        depth = (depth + passed.matches(['{', '[']).count())
            .saturating_sub(passed.matches(['}', ']']).count());
        seen = start;
        if rest.starts_with('"') {
            // A tool's caption or highlighted phrase.
            rest = quoted(rest)?.1.trim_start_matches(is_separator);
            continue;
        }
        let (key, after) =
            rest.split_at(rest.find(|c| is_separator(c) || c == '=').unwrap_or(rest.len()));
        let (value, after) = match after.strip_prefix('=') {
            None => (None, after),
            Some(value) if value.starts_with(['"', '\'']) => {
                quoted(value).map(|(v, r)| (Some(v), r))?
            }
            Some(value) => {
                let (value, after) =
                    value.split_at(value.find(is_separator).unwrap_or(value.len()));
                (Some(value.to_owned()), after)
            }
        };
        words.push(Word {
            key,
            value,
            written: &rest[..rest.len() - after.len()],
            is_bracketed: depth > 0,
            is_joined: text[..start].ends_with(','),
        });
        rest = after.trim_start_matches(is_separator);
    }
    Ok(words)
}

/// The text between the quote that starts `text` and its partner, and what follows.
pub fn quoted(text: &str) -> Result<(String, &str), String> {
    let mut characters = text.chars();
    let quote = characters.next();
    let mut value = String::new();
    while let Some(c) = characters.next() {
        if Some(c) == quote {
            return Ok((value, characters.as_str()));
        }
        let next = characters.clone().next();
        if c == '\\' && (next == quote || next == Some('\\')) {
            value.extend(characters.next());
        } else {
            value.push(c);
        }
    }
    Err(format!("the quote in `{text}` is not closed; close it"))
}

fn set_once<T: PartialEq>(slot: &mut Option<T>, value: T, what: &str) -> Result<(), String> {
    if slot.as_ref().is_some_and(|earlier| *earlier != value) {
        return Err(format!("this block states more than one {what}; keep one"));
    }
    *slot = Some(value);
    Ok(())
}

fn exit_status(text: &str) -> Result<i32, String> {
    let status = text.parse::<u8>().map(i32::from);
    status.map_err(|_| format!("`exit={text}` is not an exit status; write a number from 0 to 255"))
}

/// A status of any size, as a Unix process reports it.
pub fn any_exit_status(text: &str) -> Result<i32, String> {
    let status =
        text.trim().parse::<i64>().ok().and_then(|it| i32::try_from(it.rem_euclid(256)).ok());
    status.ok_or_else(|| format!("`{}` is not an exit status", text.trim()))
}

/// Any text as the last part of an id, unless it is blank.
pub fn as_name(text: &str) -> Option<String> {
    let words =
        text.split(|c: char| c.is_whitespace() || c.is_control()).filter(|it| !it.is_empty());
    Some(words.collect::<Vec<_>>().join("-").replace("::", "-")).filter(|name| !name.is_empty())
}

/// Words that no documentation tool reads, so that an unknown one is a mistake.
pub fn strict(text: &str) -> Result<Words, String> {
    let mut words = Words::default();
    words.read(text)?;
    let is_ours = |word: &&Word<'_>| {
        word.is_joined && word.key.contains(char::is_numeric) && !words.codes.is_empty()
            || Words::default().take(word) == Ok(true)
    };
    match split(text)?.iter().find(|word| !is_ours(word)) {
        Some(word) => Err(format!("`{}` is not a case word; remove it", word.key)),
        None => words.check_role().map(|()| words),
    }
}

fn case_name(name: &str) -> Result<String, String> {
    if name.contains(|c: char| c.is_whitespace() || c.is_control()) || name.contains("::") {
        return Err(format!(
            "`{name}` cannot be part of a case id; write a name with no spaces or `::`"
        ));
    }
    Ok(name.to_owned())
}

/// Features travel in one comma-separated environment variable.
fn feature_name(name: &str) -> Result<String, String> {
    if name.is_empty() || name.contains(|c: char| c == ',' || c.is_control()) {
        return Err(format!("`{name}` is not a feature name; give each feature on its own"));
    }
    Ok(name.to_owned())
}

/// A relative name that stays in the case's folder on every system.
pub fn file_name(name: &str) -> Result<String, String> {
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
    Err(format!(
        "the file `{name}` would leave the case's folder; write a relative name with no `..`"
    ))
}
