//! The options of Sphinx's directives: doctest's flags, and the conditions for skipping.

use crate::model::comparison::doctest::Flags;
use crate::read::document::sphinx::{Directive, Kind};

/// Why an option has no effect.
#[derive(Debug, thiserror::Error)]
pub enum IdleOption {
    #[error("Sphinx gives `:{option}:` no meaning on `{}`; correct or remove it", .kind.name())]
    Unknown { option: String, kind: Kind },
    #[error("doctest has no option `{0}`; write a flag after `+` or `-`, such as `+ELLIPSIS`")]
    Flag(String),
    #[error("`{0}` is not read as a range of versions; write one such as `>= 3.9, < 3.13`")]
    Versions(String),
}

/// The options of a directive that have no effect.
pub fn idle(directive: &Directive) -> Vec<IdleOption> {
    let (kind, mut idle) = (directive.kind, Vec::new());
    for (option, value) in &directive.options {
        match (option.as_str(), kind) {
            ("skipif", _)
            | (
                "hide" | "trim-doctest-flags" | "no-trim-doctest-flags",
                Kind::Doctest | Kind::Code | Kind::Output,
            ) => {}
            ("options", Kind::Doctest | Kind::Output) => {
                let unknown = Flags::words(value).filter(|word| !Flags::default().set(word));
                idle.extend(unknown.map(|word| IdleOption::Flag(word.to_owned())));
            }
            ("pyversion", Kind::Doctest) if is_version_in(value).is_some() => {}
            ("pyversion", Kind::Doctest) => idle.push(IdleOption::Versions(value.clone())),
            _ => idle.push(IdleOption::Unknown { option: option.clone(), kind }),
        }
    }
    idle
}

/// The flags, as the directive's `:options:` change them.
pub fn flags(directive: &Directive, mut flags: Flags) -> Flags {
    let written = directive.option("options").unwrap_or_default();
    Flags::words(written).for_each(|word| _ = flags.set(word));
    flags
}

/// A Python expression that is true where the directive is skipped, if it may be.
pub fn skip_condition(directive: &Directive) -> Option<String> {
    let versions = directive.option("pyversion").filter(|_| directive.kind == Kind::Doctest);
    let is_other_version = versions.and_then(is_version_in).map(|it| format!("not ({it})"));
    any_of(is_other_version.into_iter().chain(directive.option("skipif").map(str::to_owned)))
}

/// A Python expression that is true if one of these is. Each stays whole, even with a comment.
pub fn any_of(conditions: impl IntoIterator<Item = String>) -> Option<String> {
    let each = Vec::from_iter(conditions.into_iter().map(|it| format!("({it}\n)")));
    (!each.is_empty()).then(|| each.join(" or "))
}

/// A Python expression for whether its own version is in a range such as `>= 3.9, != 3.11.*`.
fn is_version_in(range: &str) -> Option<String> {
    let clauses: Option<Vec<String>> = range.split(',').map(|it| comparison(it.trim())).collect();
    Some(clauses?.join(" and "))
}

fn comparison(clause: &str) -> Option<String> {
    let (operator, version) = clause.split_at(clause.find(|it: char| it.is_ascii_digit())?);
    let (operator, prefix) = (operator.trim(), version.strip_suffix(".*"));
    let numbers = prefix.unwrap_or(version).split('.').map(|it| it.parse().ok());
    let numbers: Vec<u32> = numbers.collect::<Option<_>>().filter(|it: &Vec<_>| it.len() <= 3)?;
    let compared = |operator: &str, numbers: &[u32]| {
        format!("list(__import__('sys').version_info[:{}]) {operator} {numbers:?}", numbers.len())
    };
    let mut whole = numbers.clone();
    whole.resize(3, 0);
    match (operator, prefix) {
        ("==" | "!=", Some(_)) => Some(compared(operator, &numbers)),
        ("==" | "!=" | "<" | "<=" | ">" | ">=", None) => Some(compared(operator, &whole)),
        ("~=", None) if numbers.len() > 1 => {
            let series = compared("==", &numbers[..numbers.len() - 1]);
            Some(format!("{} and {series}", compared(">=", &whole)))
        }
        _ => None,
    }
}
