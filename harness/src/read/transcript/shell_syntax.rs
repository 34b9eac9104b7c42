//! Tells whether a shell would run the lines that it has read, or prompt for another.
//!
//! It follows only what a command can leave open: quotes, brackets, compound commands,
//! here-documents, and a line that ends in `\`, `|`, `&&` or `||`. Any other fault is the shell's to
//! report.

use std::collections::VecDeque;

/// A command, as far as it has been read.
#[derive(Default)]
pub struct Command {
    /// What is still open, the innermost last.
    open: Vec<Open>,
    /// The here-documents whose text starts on the next line.
    announced: Vec<HereDocument>,
    /// The here-documents whose text is being read.
    unfinished: VecDeque<HereDocument>,
    /// The word that is being read. Quotes stand in it as `"`, which keeps it from being a keyword.
    word: String,
    position: Position,
    /// The last operator needs a command after it.
    needs_command: bool,
    ends_in_backslash: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Open {
    /// `'…'`, in which a backslash is a character.
    Literal,
    /// Text up to this character, in which a backslash escapes: `$'…'` and backticks.
    Escaped(char),
    DoubleQuote,
    /// `${…}`.
    Parameter,
    /// One bracket within `((…))`.
    Arithmetic,
    /// `(…)` as a command.
    Subshell,
    /// `(…)` as a part of a word: `$(…)`, `<(…)`, an array or a pattern.
    Substitution,
    /// A compound command that this keyword closes.
    Keyword(&'static str),
    /// A `case`, up to its `in`.
    CaseWord,
    /// A `case`, where a pattern or `esac` comes next.
    CasePattern,
}

/// What the next word is.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Position {
    /// The first of a command, which may be a keyword.
    #[default]
    Command,
    FunctionName,
    Argument,
}

struct HereDocument {
    delimiter: String,
    /// It was announced with `<<-`.
    strips_tabs: bool,
}

impl Command {
    pub fn is_complete(&self) -> bool {
        self.open.is_empty()
            && self.unfinished.is_empty()
            && !self.needs_command
            && !self.ends_in_backslash
    }

    /// Reads one more line, which is given without its end.
    pub fn read_line(&mut self, line: &str) {
        if let Some(HereDocument { delimiter, strips_tabs }) = self.unfinished.front() {
            if delimiter == if *strips_tabs { line.trim_start_matches('\t') } else { line } {
                self.unfinished.pop_front();
            }
            return;
        }
        self.ends_in_backslash = false;
        let mut rest = line;
        while let Some(first) = rest.chars().next() {
            let length = match self.open.last() {
                Some(&open) if open.is_text() => self.read_text(open, first, rest),
                _ => self.read_code(first, rest),
            };
            rest = &rest[length..];
        }
        if !self.ends_in_backslash && !self.open.last().is_some_and(|open| open.is_text()) {
            self.end_word();
            self.position = Position::Command;
            self.unfinished.extend(self.announced.drain(..));
        }
    }

    /// Reads from the start of `rest` inside quotes or the like, and gives the bytes that it took.
    fn read_text(&mut self, open: Open, first: char, rest: &str) -> usize {
        match (open, first) {
            (Open::Literal, '\'')
            | (Open::DoubleQuote, '"')
            | (Open::Parameter, '}')
            | (Open::Arithmetic, ')') => drop(self.open.pop()),
            (Open::Escaped(end), _) if first == end => drop(self.open.pop()),
            (Open::Literal, _) => {}
            (_, '\\') => return self.read_escape(rest),
            (Open::Escaped(_), _) => {}
            (Open::Arithmetic, '(') => self.open.push(Open::Arithmetic),
            (_, '\'') if self.is_in_double_quotes() => {}
            (_, '$') if rest.starts_with("$'") && self.is_in_double_quotes() => {}
            _ => return self.read_opening(rest).unwrap_or(first.len_utf8()),
        }
        first.len_utf8()
    }

    /// Reads from the start of `rest` outside any quotes, and gives the bytes that it took.
    fn read_code(&mut self, first: char, rest: &str) -> usize {
        if first == '#' && self.word.is_empty() {
            return rest.len();
        }
        if first == '\\' {
            self.word.extend((rest.len() > 1).then_some('"'));
            return self.read_escape(rest);
        }
        if let Some(length) = self.read_opening(rest) {
            return length;
        }
        if first == '(' {
            return self.read_bracket(rest);
        }
        if !" \t;&|<>)".contains(first) {
            self.word.push(first);
            return first.len_utf8();
        }
        self.end_word();
        self.read_operator(first, rest)
    }

    fn read_escape(&mut self, rest: &str) -> usize {
        self.ends_in_backslash = rest.len() == 1;
        rest.chars().take(2).map(char::len_utf8).sum()
    }

    /// Reads the start of a quotation or an expansion, if `rest` starts with one.
    fn read_opening(&mut self, rest: &str) -> Option<usize> {
        const OPENINGS: [(&str, &[Open]); 7] = [
            ("'", &[Open::Literal]),
            ("\"", &[Open::DoubleQuote]),
            ("`", &[Open::Escaped('`')]),
            ("$'", &[Open::Escaped('\'')]),
            ("${", &[Open::Parameter]),
            ("$((", &[Open::Arithmetic, Open::Arithmetic]),
            ("$(", &[Open::Substitution]),
        ];
        let (sign, opened) = OPENINGS.iter().find(|(sign, _)| rest.starts_with(sign))?;
        self.open.extend(*opened);
        self.word.push('"');
        if *opened == [Open::Substitution] {
            self.word.clear();
            self.position = Position::Command;
        }
        Some(sign.len())
    }

    fn read_bracket(&mut self, rest: &str) -> usize {
        let after = rest[1..].trim_start_matches([' ', '\t']);
        let is_array = self.word.ends_with('=');
        let is_in_word = is_array || self.word.ends_with(['?', '*', '+', '@', '!']);
        if after.starts_with(')') && !is_in_word {
            // `name()` starts a function, whose body may be on the next line.
            self.word.clear();
            (self.position, self.needs_command) = (Position::Command, true);
            return rest.len() - after.len() + 1;
        }
        if is_in_word {
            self.word.clear();
            self.open.push(Open::Substitution);
            self.position = Position::Argument;
            return 1;
        }
        self.end_word();
        self.needs_command = false;
        if rest.starts_with("((") {
            self.open.extend([Open::Arithmetic; 2]);
            return 2;
        }
        // A pattern of a `case` may start with a bracket, which the pattern's own `)` closes.
        if self.open.last() != Some(&Open::CasePattern) {
            self.open.push(Open::Subshell);
            self.position = Position::Command;
        }
        1
    }

    fn read_operator(&mut self, first: char, rest: &str) -> usize {
        let starts = |signs: &[&'static str]| signs.iter().copied().find(|it| rest.starts_with(it));
        if let Some(sign) = starts(&["<<<", ">&", "<&", ">|", "&>"]) {
            return sign.len();
        }
        if let Some(after) = rest.strip_prefix("<<") {
            return rest.len() - self.read_here_document(after).len();
        }
        if let Some(sign) = starts(&["<(", ">("]) {
            self.open.push(Open::Substitution);
            self.position = Position::Command;
            return sign.len();
        }
        if let Some(sign) = starts(&["&&", "||", "|&", "|"]) {
            (self.position, self.needs_command) = (Position::Command, true);
            return sign.len();
        }
        if let Some(sign) = starts(&[";;&", ";;", ";&"]) {
            self.replace_innermost(Open::Keyword("esac"), Open::CasePattern);
            self.position = Position::Command;
            return sign.len();
        }
        match (first, self.open.last()) {
            (';' | '&', _) => self.position = Position::Command,
            (')', Some(Open::CasePattern)) => {
                self.replace_innermost(Open::CasePattern, Open::Keyword("esac"));
                self.position = Position::Command;
            }
            (')', Some(Open::Subshell)) => {
                self.open.pop();
                self.position = Position::Command;
            }
            (')', Some(Open::Substitution)) => {
                self.open.pop();
                self.word.push('"');
                self.position = Position::Argument;
            }
            _ => {}
        }
        1
    }

    /// Reads the delimiter that follows `<<`, and gives the rest of the line.
    fn read_here_document<'t>(&mut self, after: &'t str) -> &'t str {
        let strips_tabs = after.starts_with('-');
        let text = after[usize::from(strips_tabs)..].trim_start_matches([' ', '\t']);
        let (mut delimiter, mut quote, mut end) = (String::new(), None, text.len());
        let mut characters = text.char_indices();
        while let Some((at, c)) = characters.next() {
            match (quote, c) {
                (None, '\'' | '"') => quote = Some(c),
                (Some(open), _) if c == open => quote = None,
                (None, '\\') => delimiter.extend(characters.next().map(|(_, escaped)| escaped)),
                (None, _) if " \t;&|<>()".contains(c) => {
                    end = at;
                    break;
                }
                _ => delimiter.push(c),
            }
        }
        self.announced.extend((end > 0).then_some(HereDocument { delimiter, strips_tabs }));
        self.needs_command = false;
        &text[end..]
    }

    fn end_word(&mut self) {
        let word = std::mem::take(&mut self.word);
        if word.is_empty() {
            return;
        }
        let position = std::mem::replace(&mut self.position, Position::Argument);
        self.needs_command = position == Position::FunctionName;
        let is_first = position == Position::Command;
        match (self.open.last().copied(), word.as_str()) {
            _ if position == Position::FunctionName => self.position = Position::Command,
            (Some(Open::CaseWord), "in") => {
                self.replace_innermost(Open::CaseWord, Open::CasePattern);
                self.position = Position::Command;
            }
            (Some(Open::CasePattern), "esac") if is_first => self.close(),
            (Some(Open::Keyword("]]")), "]]") => self.close(),
            (Some(Open::CaseWord | Open::CasePattern | Open::Keyword("]]")), _) => {}
            (Some(Open::Keyword(closing)), _) if is_first && word == closing => self.close(),
            (_, keyword) if is_first => self.read_keyword(keyword),
            _ => {}
        }
    }

    /// Reads the first word of a command, which may open a compound one.
    fn read_keyword(&mut self, word: &str) {
        let (opened, next) = match word {
            "if" => (Some(Open::Keyword("fi")), Position::Command),
            "while" | "until" => (Some(Open::Keyword("done")), Position::Command),
            "for" | "select" => (Some(Open::Keyword("done")), Position::Argument),
            "{" => (Some(Open::Keyword("}")), Position::Command),
            "[[" => (Some(Open::Keyword("]]")), Position::Argument),
            "case" => (Some(Open::CaseWord), Position::Argument),
            "function" => (None, Position::FunctionName),
            "then" | "else" | "elif" | "do" | "!" | "time" => (None, Position::Command),
            _ => (None, Position::Argument),
        };
        self.open.extend(opened);
        self.position = next;
    }

    /// Ends the innermost compound command. Another closing keyword may follow it at once.
    fn close(&mut self) {
        self.open.pop();
        self.position = Position::Command;
    }

    fn replace_innermost(&mut self, old: Open, new: Open) {
        self.open.last_mut().filter(|open| **open == old).into_iter().for_each(|open| *open = new);
    }

    /// Whether a single quote is a character here, as in `"it's"` and `"${who:-it's}"`.
    fn is_in_double_quotes(&self) -> bool {
        matches!(self.open[..], [.., Open::DoubleQuote] | [.., Open::DoubleQuote, Open::Parameter])
    }
}

impl Open {
    /// Whether words and operators mean nothing inside it.
    fn is_text(self) -> bool {
        matches!(
            self,
            Self::Literal
                | Self::Escaped(_)
                | Self::DoubleQuote
                | Self::Parameter
                | Self::Arithmetic
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each is one command, which is complete after its last line and not before.
    const COMMANDS: &[&str] = &[
        "echo if for { ( a )",
        "echo 'a\nb' \"c\\\"\nd\" # it's",
        "echo a#'\nb'",
        "echo a \\\n  b",
        "echo 'a\\'",
        "echo $'a\\'\nb' \"$'\"",
        "echo \"$(echo \")\"\n)\" `echo\n`",
        "echo \"${who:-it's}\" ${#who} $#",
        "echo a |\n# A remark.\n\ntr a b &&\n: ||\n:",
        "sleep 1 &",
        "echo a 2>&1 >| b &> c",
        "cat <<END\nit's\n $ (\nEND",
        "cat <<-'A B' <<\\C |\n\tA B\nC\ncat",
        "x=$(cat <<END\n)\nEND\n)",
        "cat <<< a",
        "echo $((1 << (2)))",
        "for ((i = 1 << 1; i < 3; i++))\ndo :; done",
        "if true\nthen echo fi; else { :; } fi",
        "while false; do (:) done",
        "for word in done; do\n:\ndone",
        "case a in\n(a | b) echo esac ;;\nif) : ;;\nesac",
        "echo $(case a in a) :\nesac)",
        "greet()\n{\n:\n}",
        "function greet\n{ :; }",
        "function greet () {\n:; }",
        "list=(if\nb)",
        "list=()",
        "[[ a &&\n{ ]]",
        "diff <(:\n) >(:)",
        "if(:)\nthen :; fi",
        "\"if\" a",
    ];

    #[test]
    fn a_command_is_complete_after_its_last_line_only() {
        for text in COMMANDS {
            let mut command = Command::default();
            let complete = text.split('\n').map(|line| {
                command.read_line(line);
                command.is_complete()
            });
            let complete = Vec::from_iter(complete);
            assert_eq!(complete.iter().position(|it| *it), Some(complete.len() - 1), "{text}");
        }
    }
}
