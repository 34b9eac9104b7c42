//! The values of number and string tokens.

use std::str::Chars;

/// The value of a number token.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Number {
    /// One with neither a point nor an exponent.
    Int(i128),
    /// Any other; it is finite.
    Float(f64),
}

impl Number {
    /// Reads a decimal, `0x`, `0o` or `0b` number, in which `_` may separate digits.
    ///
    /// # Errors
    ///
    /// A message fit for a diagnostic.
    pub fn read(text: &str) -> Result<Self, &'static str> {
        const TOO_LARGE: &str = "this number is too large";
        let text = text.replace('_', "");
        let (radix, digits) = [("0x", 16), ("0o", 8), ("0b", 2)]
            .into_iter()
            .find_map(|(prefix, radix)| Some((radix, text.strip_prefix(prefix)?)))
            .unwrap_or((10, &text));
        if !digits.is_empty() && digits.chars().all(|digit| digit.is_digit(radix)) {
            return i128::from_str_radix(digits, radix).map(Self::Int).or(Err(TOO_LARGE));
        }
        let float: f64 = text.parse().or(Err("this number is malformed"))?;
        if float.is_finite() { Ok(Self::Float(float)) } else { Err(TOO_LARGE) }
    }
}

/// The text that a quoted token stands for. The escapes are `\n`, `\r`, `\t`, `\0`, `\\`, `\"`,
/// `\'`, `\xHH` up to 7F, and `\u{H…}`.
///
/// # Errors
///
/// A message fit for a diagnostic.
pub fn unquote(token: &str) -> Result<String, String> {
    let mut chars = token.chars();
    chars.next();
    chars.next_back();
    let mut text = String::new();
    while let Some(c) = chars.next() {
        if c != '\\' {
            text.push(c);
            continue;
        }
        let letter = chars.next().unwrap_or(c);
        let value = escape(letter, &mut chars);
        text.push(value.ok_or_else(|| format!("invalid escape `\\{}`", letter.escape_debug()))?);
    }
    Ok(text)
}

fn escape(letter: char, chars: &mut Chars<'_>) -> Option<char> {
    let (digits, rest) = match letter {
        'n' => return Some('\n'),
        'r' => return Some('\r'),
        't' => return Some('\t'),
        '0' => return Some('\0'),
        '\\' | '"' | '\'' => return Some(letter),
        'x' => chars.as_str().split_at_checked(2)?,
        'u' => chars.as_str().strip_prefix('{')?.split_once('}')?,
        _ => return None,
    };
    *chars = rest.chars();
    let number = u32::from_str_radix(digits, 16).ok().filter(|_| !digits.starts_with('+'))?;
    char::from_u32(number).filter(|value| letter == 'u' || value.is_ascii())
}
