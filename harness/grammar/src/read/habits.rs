//! Finds the habits of a grammar that show only in its tokens, such as how its productions end.

use std::collections::HashSet;

use super::statements::Statement;
use super::token::{Kind, Token};

/// The words that are literals in a grammar that quotes no keyword, such as Lua's. Any other word
/// could be a token that is left to prose, so it stays a name and gets a warning.
const KEYWORDS: &str = "and begin break case catch class const continue default do else elif \
    elseif end enum false finally for function goto if import in let local new nil not null of or \
    repeat return sizeof static struct switch then this throw true try typedef until var void while";

/// How many tokens after a brace are searched for signs of code.
const LONGEST_ACTION: usize = 20;

#[derive(Default)]
pub struct Habits {
    pub dot: Dot,
    /// `|` parts the alternatives, so `/` does not.
    pub has_bars: bool,
    /// Braces hold a parser generator's code.
    pub has_actions: bool,
    /// Keywords have no quotes, although other terminals may.
    pub has_bare_keywords: bool,
    /// Square brackets list literals and names to choose from, as in the Rust Reference.
    pub lists_members: bool,
}

/// What a dot that stands apart means.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Dot {
    /// It ends a production if it can, and is any character otherwise.
    #[default]
    Either,
    Terminator,
    AnyCharacter,
}

impl Habits {
    /// `sign` is the commonest sign of definition, and `names` are those that are defined.
    pub fn of(
        tokens: &[Token<'_>],
        statements: &[Statement<'_>],
        sign: &str,
        names: &HashSet<String>,
    ) -> Self {
        let has_postfix = tokens.iter().any(|it| matches!(it.kind, Kind::Postfix(..)));
        let is_peg = matches!(sign, "<-" | "←");
        let ends_in_dot =
            |it: &Statement<'_>| it.terminator.or(it.body.last().map(|it| it.text)) == Some(".");
        let dot = if !is_peg && is_most(statements.iter().map(ends_in_dot)) {
            Dot::Terminator
        } else if has_postfix || is_peg {
            Dot::AnyCharacter
        } else {
            Dot::Either
        };
        let braces = || (0..tokens.len()).filter(|at| tokens[*at].kind == Kind::Open('{'));
        let holds_code = |at: usize| starts_with_code(&tokens[at + 1..], names);
        let literals = || tokens.iter().filter(|it| matches!(it.kind, Kind::Literal { .. }));
        let bare = tokens.iter().map(|it| it.text).filter(|it| is_keyword(it));
        let bare = HashSet::<&str>::from_iter(bare.filter(|it| !names.contains(*it)));
        let quoted = literals().filter(|it| is_keyword(it.text.trim_matches(['\'', '"', '`'])));
        Self {
            dot,
            has_bars: tokens.iter().any(|it| it.text == "|"),
            has_actions: is_most(braces().map(holds_code))
                || (sign == ":" && braces().any(holds_code)),
            has_bare_keywords: bare.len() > 2 + 3 * quoted.count(),
            lists_members: matches!(sign, "->" | "→")
                && is_most(literals().map(|it| it.text.starts_with(['`', 'U']))),
        }
    }
}

pub fn is_keyword(word: &str) -> bool {
    KEYWORDS.split(' ').any(|keyword| keyword == word)
}

/// Whether more than half of the answers are yes.
pub fn is_most(answers: impl Iterator<Item = bool>) -> bool {
    answers.map(|answer| if answer { 1 } else { -1 }).sum::<i64>() > 0
}

/// Whether the tokens after a brace hold `$1`, `;`, `=`, `a ~ b` or a call before it is closed.
fn starts_with_code(tokens: &[Token<'_>], names: &HashSet<String>) -> bool {
    let pairs = tokens.windows(2).take(LONGEST_ACTION);
    pairs.take_while(|it| it[0].kind != Kind::Close('}')).any(|it| match &it[0].kind {
        Kind::Name(name) => it[1].text == "(" && it[1].touches(&it[0]) && !names.contains(name),
        Kind::Not => !it[1].touches(&it[0]),
        Kind::Literal { .. } => false,
        _ => matches!(it[0].text, "$" | ";" | "="),
    })
}
