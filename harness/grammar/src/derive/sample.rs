//! Makes texts that a terminal matches.

use fastrand::Rng;
use regex_syntax::hir::{Class, ClassUnicode, Hir, HirKind};

use crate::definitions::LayoutToken;
use crate::pattern::is_in_class;
use crate::rules::{Matcher, Terminal};

/// The characters that a plain text takes from a class, the most readable first.
const PLAIN: &str = "xaXA1\n ";
/// No sample grows beyond about this many bytes.
const LONGEST: usize = 4096;

/// The length of a terminal's plainest text. `None` if it matches nothing.
pub fn plain_length(terminal: &Terminal) -> Option<usize> {
    match terminal.matcher {
        Matcher::Layout(_) => Some(1),
        _ => text_of(terminal, None).map(|text| text.chars().count()),
    }
}

/// A text of the terminal: a random one, or with no `rng` the plainest. A lexical production has
/// none of its own. What a regex's anchors ask for is left to the check of the whole text.
pub fn text_of(terminal: &Terminal, rng: Option<&mut Rng>) -> Option<String> {
    match &terminal.matcher {
        Matcher::Literal { text, is_caseless: true, .. } if let Some(rng) = rng => {
            let cases = [text.clone(), text.to_ascii_uppercase(), text.to_ascii_lowercase()];
            rng.choice(cases)
        }
        Matcher::Literal { text, .. } => Some(text.clone()),
        Matcher::Class(class) => character_of(class, rng).map(String::from),
        Matcher::Regex(pattern) => text_of_regex(&pattern.hir, rng),
        Matcher::Layout(LayoutToken::Newline) => Some("\n".to_owned()),
        Matcher::Token(_) | Matcher::Layout(_) | Matcher::EndOfText => Some(String::new()),
        Matcher::Nothing => None,
    }
}

pub fn text_of_regex(hir: &Hir, mut rng: Option<&mut Rng>) -> Option<String> {
    Some(match hir.kind() {
        HirKind::Empty | HirKind::Look(_) => String::new(),
        HirKind::Literal(literal) => String::from_utf8(literal.0.to_vec()).ok()?,
        HirKind::Class(Class::Unicode(class)) => character_of(class, rng)?.into(),
        HirKind::Class(Class::Bytes(class)) => {
            character_of(&class.to_unicode_class()?, rng)?.into()
        }
        HirKind::Capture(capture) => text_of_regex(&capture.sub, rng)?,
        HirKind::Concat(parts) => {
            parts.iter().map(|it| text_of_regex(it, rng.as_deref_mut())).collect::<Option<_>>()?
        }
        HirKind::Alternation(parts) => match rng {
            Some(rng) => text_of_regex(rng.choice(parts)?, Some(rng))?,
            None => {
                parts.iter().filter_map(|it| text_of_regex(it, None)).min_by_key(String::len)?
            }
        },
        HirKind::Repetition(repetition) => {
            let further = rng.as_deref_mut().map_or(0, |rng| rng.u32(0..=2));
            let most = repetition.max.unwrap_or(u32::MAX);
            let mut text = String::new();
            for _ in 0..repetition.min.saturating_add(further).min(most) {
                text += &text_of_regex(&repetition.sub, rng.as_deref_mut())?;
                if text.is_empty() || text.len() > LONGEST {
                    break;
                }
            }
            text
        }
    })
}

fn character_of(class: &ClassUnicode, rng: Option<&mut Rng>) -> Option<char> {
    let has = |it: &char| is_in_class(class, *it);
    let mut printable = (' '..='~').filter(has);
    let Some(rng) = rng else {
        let first = class.ranges().first().map(|range| range.start());
        return PLAIN.chars().find(has).or_else(|| printable.next()).or(first);
    };
    // Few characters are outside ASCII, and a control character is one only where nothing else fits.
    let unusual = ['\u{e9}', '\n'].into_iter().filter(has);
    let ordinary = rng.choice(Vec::from_iter(printable));
    let unusual = rng.choice(Vec::from_iter(unusual));
    let first = class.ranges().first().map(|range| range.start());
    if rng.u8(..12) > 0 { ordinary.or(unusual) } else { unusual.or(ordinary) }.or(first)
}
