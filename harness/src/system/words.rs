//! Splits a command line into words, and joins words into one, with the quoting of this operating
//! system's shell.

/// Takes the place of a backslash while a line is split. No argument can hold a NUL.
const STAND_IN: &str = "\0";

/// The words, as a POSIX shell would split them with no expansion. `None` if a quote is not closed.
/// On Windows a backslash is no escape, since it parts paths.
pub fn split(line: &str) -> Option<Vec<String>> {
    if cfg!(windows) { split_keeping_backslashes(line) } else { shell_words::split(line).ok() }
}

/// A line that gives these words: in a POSIX shell, or on Windows in PowerShell.
pub fn join(words: impl IntoIterator<Item: AsRef<str>>) -> String {
    if cfg!(windows) {
        Vec::from_iter(words.into_iter().map(|it| quote_for_windows(it.as_ref()))).join(" ")
    } else {
        shell_words::join(words)
    }
}

fn split_keeping_backslashes(line: &str) -> Option<Vec<String>> {
    let words = shell_words::split(&line.replace('\\', STAND_IN)).ok()?;
    Some(words.iter().map(|word| word.replace(STAND_IN, "\\")).collect())
}

/// Quotes a word. Double quotes mean the same to `cmd.exe` and PowerShell, so they are used unless
/// the word has something that either would expand.
fn quote_for_windows(word: &str) -> String {
    const SINGLE_QUOTES: [char; 5] = ['\'', '‘', '’', '‚', '‛'];
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "-_./:\\".contains(c);
    if !word.is_empty() && word.chars().all(is_plain) {
        word.to_owned()
    } else if !word.contains(['"', '“', '”', '„', '$', '`', '%', '!']) && !word.ends_with('\\')
    {
        format!("\"{word}\"")
    } else {
        let doubled = word
            .chars()
            .flat_map(|c| std::iter::repeat_n(c, 1 + usize::from(SINGLE_QUOTES.contains(&c))));
        format!("'{}'", String::from_iter(doubled))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_windows_line_keeps_its_backslashes() {
        let words =
            split_keeping_backslashes(r#"C:\tools\cc.exe "C:\My Files\" '\\host\a b' {file}"#);
        assert_eq!(words.unwrap(), [r"C:\tools\cc.exe", r"C:\My Files\", r"\\host\a b", "{file}"]);
    }

    #[test]
    fn a_windows_word_is_quoted_so_that_nothing_expands() {
        let quoted = [r"C:\a.exe", "cc {file}", "a&b", "", "it's $x"].map(quote_for_windows);
        assert_eq!(quoted, [r"C:\a.exe", "\"cc {file}\"", "\"a&b\"", "\"\"", "'it''s $x'"]);
    }
}
