//! The string methods that take no argument: those that change letter case, and the `is…` family.

use std::ops::RangeInclusive;

use minijinja::Value;
use unicode_general_category::{GeneralCategory, get_general_category};

/// The digits that are no decimal digits, such as `²` and `①`. Unicode gives them the numeric type `Digit`.
const OTHER_DIGITS: [RangeInclusive<char>; 20] = [
    '\u{b2}'..='\u{b3}',
    '\u{b9}'..='\u{b9}',
    '\u{1369}'..='\u{1371}',
    '\u{19da}'..='\u{19da}',
    '\u{2070}'..='\u{2070}',
    '\u{2074}'..='\u{2079}',
    '\u{2080}'..='\u{2089}',
    '\u{2460}'..='\u{2468}',
    '\u{2474}'..='\u{247c}',
    '\u{2488}'..='\u{2490}',
    '\u{24ea}'..='\u{24ea}',
    '\u{24f5}'..='\u{24fd}',
    '\u{24ff}'..='\u{24ff}',
    '\u{2776}'..='\u{277e}',
    '\u{2780}'..='\u{2788}',
    '\u{278a}'..='\u{2792}',
    '\u{10a40}'..='\u{10a43}',
    '\u{10e60}'..='\u{10e68}',
    '\u{11052}'..='\u{1105a}',
    '\u{1f100}'..='\u{1f10a}',
];

/// The ideographs that have a numeric value, though their category is that of letters.
const HAN_NUMERALS: &str = "㐅㒃㠪㭍一七万三九二五亖亿什仟仨伍佰億兆兩八六十千卄卅卌叁参參叄四壱壹幺廾廿弌弍弎弐\
    拾捌柒漆玖百肆萬貮貳贰阡陆陌陸零\u{f96b}\u{f973}\u{f978}\u{f9b2}\u{f9d1}\u{f9d3}\u{f9fd}\
    \u{20001}\u{20064}\u{200e2}\u{20121}\u{2092a}\u{20983}\u{2098c}\u{2099c}\u{20aea}\u{20afd}\
    \u{20b19}\u{22390}\u{22998}\u{23b1b}\u{2626d}\u{2f890}";

/// The letter case of a character, or the one that it is to get.
#[derive(Clone, Copy, PartialEq, Eq)]
enum LetterCase {
    Lower,
    Upper,
    /// That of a word's first letter. It differs from upper case for a digraph such as `ǅ`.
    Title,
}

/// The result of the method of this name, if it is one of these.
pub fn call(text: &str, method: &str) -> Option<Value> {
    let all = |test: fn(char) -> bool| Value::from(!text.is_empty() && text.chars().all(test));
    let is_in = |case: LetterCase| {
        let mut cases = text.chars().filter_map(case_of).peekable();
        Value::from(cases.peek().is_some() && cases.all(|it| it == case))
    };
    Some(match method {
        "lower" => text.to_lowercase().into(),
        "upper" => text.to_uppercase().into(),
        "casefold" => fold(text).into(),
        "capitalize" => convert(text, |before, _| Some(case_in_word(before.is_some()))),
        "title" => {
            convert(text, |before, _| Some(case_in_word(before.and_then(case_of).is_some())))
        }
        "swapcase" => convert(text, |_, character| match case_of(character)? {
            LetterCase::Lower => Some(LetterCase::Upper),
            LetterCase::Upper => Some(LetterCase::Lower),
            LetterCase::Title => None,
        }),
        "islower" => is_in(LetterCase::Lower),
        "isupper" => is_in(LetterCase::Upper),
        "istitle" => is_title(text).into(),
        "isalpha" => all(is_letter),
        "isalnum" => all(|it| is_letter(it) || it.is_numeric()),
        "isdecimal" => all(is_decimal),
        "isdigit" => all(|it| is_decimal(it) || OTHER_DIGITS.iter().any(|run| run.contains(&it))),
        "isnumeric" => all(|it| it.is_numeric() || HAN_NUMERALS.contains(it)),
        "isspace" => all(is_space),
        "isascii" => text.is_ascii().into(),
        "isprintable" => text.chars().all(is_printable).into(),
        "isidentifier" => {
            let starts_well = text.starts_with(|it| it == '_' || unicode_ident::is_xid_start(it));
            (starts_well && text.chars().all(unicode_ident::is_xid_continue)).into()
        }
        _ => return None,
    })
}

/// Python counts ASCII's four separators as white space too.
pub fn is_space(character: char) -> bool {
    character.is_whitespace() || ('\x1c'..='\x1f').contains(&character)
}

fn is_letter(character: char) -> bool {
    get_general_category(character).abbreviation().starts_with('L')
}

fn is_decimal(character: char) -> bool {
    get_general_category(character) == GeneralCategory::DecimalNumber
}

fn is_printable(character: char) -> bool {
    character == ' ' || !get_general_category(character).abbreviation().starts_with(['C', 'Z'])
}

fn case_of(character: char) -> Option<LetterCase> {
    if character.is_lowercase() {
        Some(LetterCase::Lower)
    } else if character.is_uppercase() {
        Some(LetterCase::Upper)
    } else {
        let is_title = get_general_category(character) == GeneralCategory::TitlecaseLetter;
        is_title.then_some(LetterCase::Title)
    }
}

fn case_in_word(has_begun: bool) -> LetterCase {
    if has_begun { LetterCase::Lower } else { LetterCase::Title }
}

/// Whether there is a word, and just the first letter of each is a capital.
fn is_title(text: &str) -> bool {
    let mut words = text.split(|it| case_of(it).is_none()).filter(|it| !it.is_empty()).peekable();
    let is_capitalised = |word: &str| {
        !word.starts_with(char::is_lowercase) && word.chars().skip(1).all(char::is_lowercase)
    };
    words.peek().is_some() && words.all(is_capitalised)
}

/// Gives each character the case that `choose` finds from the one before it and from itself.
fn convert(text: &str, choose: fn(Option<char>, char) -> Option<LetterCase>) -> Value {
    // The lower case of `Σ` depends on whether it ends a word, so the text is lowered as a whole.
    let lowered = text.to_lowercase();
    let (mut lowered, mut converted, mut before) = (lowered.chars(), String::new(), None);
    for character in text.chars() {
        let lower = lowered.by_ref().take(character.to_lowercase().len());
        let case = choose(before.replace(character), character);
        converted.extend(lower.filter(|_| case == Some(LetterCase::Lower)));
        match (case, unicode_case_mapping::to_titlecase(character)) {
            (Some(LetterCase::Lower), _) => {}
            (Some(LetterCase::Upper), _) => converted.extend(character.to_uppercase()),
            // The table has zeros where a character stays as it is, and after a short entry.
            (None, _) | (Some(LetterCase::Title), [0, ..]) => converted.push(character),
            (Some(LetterCase::Title), codes) => {
                converted.extend(codes.into_iter().filter(|it| *it > 0).filter_map(char::from_u32));
            }
        }
    }
    converted.into()
}

/// The table folds one character to one. Upper case comes first, since that spells out `ß` as `SS`.
fn fold(text: &str) -> String {
    let folded = |it: char| {
        unicode_case_mapping::case_folded(it).and_then(|it| char::from_u32(it.get())).unwrap_or(it)
    };
    let mut result = String::new();
    for character in text.chars().flat_map(char::to_lowercase) {
        match character {
            // Its upper case is `I`, which folds to another letter.
            'ı' => result.push(character),
            _ => result.extend(character.to_uppercase().map(folded)),
        }
    }
    result
}
