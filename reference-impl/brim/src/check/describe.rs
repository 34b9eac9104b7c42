//! The words that diagnostics use for types, counts and lists of names.

use conform_ref_machine::IntType;

use super::checker::Checker;
use crate::check::typing::types::{Head, Ty};

/// The bytes after which the text of a type is cut short.
const TYPE_WIDTH: usize = 120;
/// The names that a message lists.
const LISTED_NAMES: usize = 12;

pub fn int_name(int: IntType) -> String {
    format!("{}{}", if int.is_signed() { 'i' } else { 'u' }, int.bits())
}

/// `1 field` or `2 fields`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Quotes the first few names.
pub fn quoted<'n>(mut names: impl Iterator<Item = &'n str>) -> String {
    let mut shown: Vec<_> =
        names.by_ref().take(LISTED_NAMES).map(|name| format!("`{name}`")).collect();
    shown.extend(names.next().map(|_| "…".to_owned()));
    shown.join(", ")
}

impl Checker<'_> {
    /// A type as a noun phrase.
    pub fn describe(&self, ty: Ty) -> String {
        if self.types.head(ty) == Head::UnknownInt {
            return "an integer".to_owned();
        }
        let mut text = "`".to_owned();
        self.write_type(ty, TYPE_WIDTH, &mut text);
        text + "`"
    }

    fn write_type(&self, ty: Ty, depth_left: usize, text: &mut String) {
        let Some(depth_left) = depth_left.checked_sub(1).filter(|_| text.len() < TYPE_WIDTH) else {
            return text.push('…');
        };
        let (head, args) = (self.types.head(ty), self.types.args(ty));
        let inner = self.types.inner(ty);
        match head {
            Head::Error | Head::Unknown => text.push('_'),
            Head::UnknownInt => text.push_str("{integer}"),
            Head::Void => text.push_str("void"),
            Head::Unit => text.push_str("unit"),
            Head::Bool => text.push_str("bool"),
            Head::Rune => text.push_str("rune"),
            Head::Str => text.push_str("str"),
            Head::Int(int) => text.push_str(&int_name(int)),
            Head::List => text.push_str("list"),
            Head::Generic(id) => text.push_str(&self.declarations[id].name),
            Head::Nominal(id) => text.push_str(&self.declarations[id].name),
            Head::Option | Head::Result => {
                let grouped = self.types.head(inner) == Head::Function;
                self.write_types(
                    &[inner],
                    if grouped { ["(", ")"] } else { ["", ""] },
                    depth_left,
                    text,
                );
                return text.push(if head == Head::Option { '?' } else { '!' });
            }
            Head::Function => {
                let parameters = args.split_last().map_or(&[][..], |(_, parameters)| parameters);
                self.write_types(parameters, ["(", ") "], depth_left, text);
                return self.write_type(inner, depth_left, text);
            }
        }
        if !args.is_empty() {
            self.write_types(&args, ["[", "]"], depth_left, text);
        }
    }

    fn write_types(&self, types: &[Ty], [open, close]: [&str; 2], depth: usize, text: &mut String) {
        text.push_str(open);
        for (position, &ty) in types.iter().enumerate() {
            if position > 0 {
                text.push_str(", ");
            }
            let is_full = text.len() >= TYPE_WIDTH;
            self.write_type(ty, depth, text);
            if is_full {
                break;
            }
        }
        text.push_str(close);
    }
}
