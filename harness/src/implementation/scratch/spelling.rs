//! Takes a scratch folder's path out of a text, however the text spells it.

use std::borrow::Cow;
use std::path::{Path, PathBuf, is_separator};

use regex::{Captures, Regex, escape};

/// A separator: plain, or escaped as in a string or a URL.
const SEPARATOR: &str =
    if cfg!(windows) { r"(?:\\/|/|\\\\|\\|%2[Ff]|%5[Cc])" } else { r"(?:\\?/|%2[Ff])" };

/// Finds paths to the folders that lie in one parent.
pub struct Spellings(Regex);

impl Spellings {
    /// `parents` are all paths to that parent. The folders' names are `prefix` and then `random`
    /// letters or digits, which no escaping changes. `None` if a path is too long for a regex.
    pub fn new(parents: &[&Path], prefix: &str, random: usize) -> Option<Self> {
        let tidied =
            |parent: &&Path| [parent.to_path_buf(), parent.components().collect::<PathBuf>()];
        let mut parents: Vec<String> =
            parents.iter().flat_map(tidied).map(|path| pattern(&path)).collect();
        parents.dedup();
        let (parents, prefix) = (parents.join("|"), escape(prefix));
        let name = format!("(?<name>{prefix}[A-Za-z0-9]{{{random}}})");
        Regex::new(&format!(r"(?:{parents}|\.\.{SEPARATOR}){name}(?<inside>{SEPARATOR})?"))
            .ok()
            .map(Self)
    }

    /// Makes the paths into the folder called `name` relative to it.
    pub fn hide<'t>(&self, text: &'t str, name: &str) -> Cow<'t, str> {
        self.0.replace_all(text, |found: &Captures<'_>| match found.name("inside") {
            _ if &found["name"] != name => found[0].to_owned(),
            Some(_) => String::new(),
            None => ".".to_owned(),
        })
    }
}

/// Matches a folder's path with its closing separator.
fn pattern(folder: &Path) -> String {
    let mut pattern = String::new();
    for (index, part) in folder.to_string_lossy().split(is_separator).enumerate() {
        if !part.is_empty() {
            pattern.extend(part.chars().map(character));
            pattern += &format!("{SEPARATOR}+");
        } else if index == 0 {
            // One alone, since those before it belong to `file://`.
            pattern += SEPARATOR;
        }
    }
    pattern
}

/// Matches a character as it stands, and as URLs, JSON, shells and string literals escape it.
fn character(c: char) -> String {
    if c.is_ascii_alphanumeric() {
        return c.to_string();
    }
    let text = c.to_string();
    let each_byte = |spell: fn(u8) -> String| text.bytes().map(spell).collect::<String>();
    let escapes = [
        each_byte(|byte| format!("%{byte:02x}")),
        each_byte(|byte| format!(r"\x{byte:02x}")),
        each_byte(|byte| format!(r"\{byte:03o}")),
        text.encode_utf16().map(|unit| format!(r"\u{unit:04x}")).collect(),
        format!(r"\x{:02x}", u32::from(c)),
        c.escape_default().to_string(),
        if c == ' ' { "+".to_owned() } else { text.clone() },
    ];
    format!(r"(?:\\?{}|(?i:{}))", escape(&text), escapes.map(|spelt| escape(&spelt)).join("|"))
}

#[cfg(test)]
#[cfg(unix)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_is_hidden_and_nothing_else() {
        let parents = [Path::new("/real/a é\""), Path::new("/via/./link//")];
        let spellings = Spellings::new(&parents, "c-", 2).unwrap();
        for (text, hidden) in [
            ("at /real/a é\"/c-x1/f:1, in /real/a é\"/c-x1.", "at f:1, in .."),
            ("/via/./link//c-x1/f /via/link/c-x1/f ../c-x1/f", "f f f"),
            ("file:///real/a%20%C3%A9%22/c-x1/f", "file://f"),
            ("%2Freal%2Fa+%c3%a9%22%2Fc-x1%2Ff", "f"),
            (r#"\/real\/a \u00e9\"\/c-x1\/f"#, "f"),
            (r#"/real/a\ \303\251\"/c-x1/f"#, "f"),
            ("/via/link/c-y2/f /via/link/f", "/via/link/c-y2/f /via/link/f"),
        ] {
            assert_eq!(spellings.hide(text, "c-x1"), hidden);
        }
    }
}
