//! Finds the commands that shell code runs. It errs in odd code, which costs at most a warning.

use std::sync::LazyLock;

use regex::Regex;

/// A comment, an operator or a word. A word keeps its quotes and substitutions.
static TOKEN: LazyLock<Regex> = LazyLock::new(|| {
    let substitution = r"\$\((?:[^()]|\((?:[^()]|\([^()]*\))*\))*\)|`[^`]*`|\$\{[^}]*\}";
    let quoted = format!(r#"'[^']*'|"(?:{substitution}|\\.|[^"\\])*""#);
    let word = format!(r"(?:{substitution}|{quoted}|\\.|[<>]&|[^\s;&|()])+");
    Regex::new(&format!(r"(?s)#[^\n]*|\\\n|(?<operator>;;|[\n;&|()])|(?<word>{word})"))
        .expect("a valid regex")
});
/// Text in single quotes, or the code of a command substitution.
static SUBSTITUTION: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"^[^$`\x22']*'[^']*'|\$\(([^()](?:[^()]|\([^()]*\))*)\)|`([^`]*)`")
        .expect("a valid regex")
});
/// A word that may stand before a command's name: a keyword, a command that runs its arguments or
/// an option of that, an assignment, or a redirection.
static PREFIX: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(concat!(
        r"^(?:(?:if|then|elif|else|do|while|until|!|\{|command|env|eval|exec|nice|nohup|time",
        r"|timeout|xargs|\d[\d.]*[smh]?)$|-|\w+\+?=|\d*[<>])"
    ))
    .expect("a valid regex")
});
static HERE_DOCUMENT: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r#"(?:^|[^<])<<-?[ \t]*["'\\]?([A-Za-z_]\w*)"#).expect("a valid regex")
});
/// These run the file or the text that they are given.
const SHELLS: [&str; 5] = [".", "source", "sh", "bash", "dash"];
/// Code nested deeper than this is not looked at.
const DEEPEST: usize = 4;

/// The name of each command, without its quotes. A script that a shell is given by a path counts too.
pub fn commands(code: &str) -> Vec<String> {
    let mut found = Vec::new();
    collect(&without_here_documents(code), 0, &mut found);
    found
}

/// What the next word is.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Position {
    Command,
    /// The operand of one of the [`SHELLS`], and the one after its `-c`.
    Script,
    InlineScript,
    Argument,
    /// A part of a `case` before its commands, up to the `)`.
    Pattern,
}

fn collect(code: &str, depth: usize, found: &mut Vec<String>) {
    if depth > DEEPEST {
        return;
    }
    let mut position = Position::Command;
    for token in TOKEN.captures_iter(code) {
        if let Some(operator) = token.name("operator") {
            position = match (position, operator.as_str()) {
                (_, ")") => Position::Command,
                (Position::Pattern, _) | (_, ";;") => Position::Pattern,
                _ => Position::Command,
            };
        }
        let Some(word) = token.name("word").map(|it| it.as_str()) else { continue };
        for inner in SUBSTITUTION.captures_iter(word).filter_map(|it| it.get(1).or(it.get(2))) {
            collect(inner.as_str(), depth + 1, found);
        }
        let bare = word.replace(['"', '\''], "");
        position = match position {
            Position::Pattern if word == "esac" => Position::Argument,
            Position::Command if word == "case" => Position::Pattern,
            Position::Command if PREFIX.is_match(word) => Position::Command,
            Position::Command if SHELLS.contains(&word) => Position::Script,
            Position::Script if word.starts_with('-') && word.ends_with('c') => {
                Position::InlineScript
            }
            Position::Script if word.starts_with('-') => Position::Script,
            // A variable alone most often holds the case's file.
            Position::Script if !word.contains('/') => {
                let is_file = word.contains('.') && !word.contains('$');
                found.extend(is_file.then(|| format!("./{bare}")));
                Position::Argument
            }
            Position::Command | Position::Script => {
                found.push(bare);
                Position::Argument
            }
            Position::InlineScript => {
                collect(&bare, depth + 1, found);
                Position::Argument
            }
            Position::Argument | Position::Pattern => position,
        };
    }
}

fn without_here_documents(code: &str) -> String {
    let (mut kept, mut delimiter) = (String::new(), None);
    for line in code.split_inclusive('\n') {
        match delimiter {
            Some(end) => delimiter = Some(end).filter(|end| line.trim() != *end),
            None => {
                kept.push_str(line);
                let announced = HERE_DOCUMENT.captures(line).filter(|_| !line.contains("(("));
                delimiter = announced.and_then(|it| it.get(1)).map(|it| it.as_str());
            }
        }
    }
    kept
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn commands_are_told_from_their_arguments() {
        for (code, names) in [
            ("a b | c && d; (e) # ; f", "a c d e"),
            ("echo 'x; y' \"z | w\" 2>&1 \\\n v", "echo"),
            ("A=1 env -i timeout 5s a b", "a"),
            ("x=$(a `b`); echo \"is $(c \"d\")\" '$(e)' $((1 + f))", "a b echo c"),
            ("if a; then b; fi", "a b fi"),
            ("cat <<'END'\nmake it\nEND\na", "cat a"),
            ("case $1 in\n a|b) c;;\n */d) e ;;\nesac\nf", "c e f"),
            ("exec \"$(dirname \"$0\")/real\" \"$@\"", "dirname $(dirname $0)/real"),
            (". \"$1\"; sh -e ./lib.sh; sh -c 'a | b'; . c.sh", "./lib.sh a b ./c.sh"),
        ] {
            assert_eq!(commands(code).join(" "), names, "{code}");
        }
    }
}
