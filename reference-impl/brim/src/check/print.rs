//! How values print: as the source that builds them.

use conform_ref_machine::{Host, Layout, Record, Style, Value};

use super::typed::Case;
use crate::check::typing::declarations::{Declarations, Kind, flag_bit};

/// As source.
pub const SOURCE: Style = Style(0);
/// As `$name` inserts it: a string loses its quotes, but the strings inside a value keep theirs.
pub const INTERPOLATED: Style = Style(1);

#[derive(Debug)]
pub struct Printer {
    declarations: Declarations,
    union_sigil: &'static str,
}

impl Host for Printer {
    fn layout(&self, value: &Value, style: Style, layout: &mut Layout) {
        match value {
            Value::Unit => layout.text("unit{}"),
            Value::Bool(value) => layout.text(value.to_string()),
            Value::Int(value) => layout.text(value.to_string()),
            Value::Float(value) => layout.text(value.to_string()),
            Value::Rune(rune) => layout.text(quote_rune(*rune)),
            Value::Str(text) if style == INTERPOLATED => layout.text(text.to_string()),
            Value::Str(text) => layout.text(quote_string(text)),
            Value::Seq(items) => layout.text("list{").values(items, ", ", SOURCE).text("}"),
            Value::Record(record) => {
                self.open_record(record, layout);
                layout.text("}")
            }
            Value::Cell(cell) => layout.value(&cell.get(), style),
            Value::Closure(_) => layout.text("<function>"),
        };
    }
}

impl Printer {
    pub fn new(declarations: Declarations, union_sigil: &'static str) -> Self {
        Self { declarations, union_sigil }
    }

    /// Lays out all of a record but its closing brace.
    fn open_record(&self, record: &Record, layout: &mut Layout) {
        let fields = record.fields();
        let Some(declaration) = self.declarations.by_tag(record.tag) else {
            let case = Case::ALL.into_iter().find(|case| case.variant() == record.variant);
            layout.text(case.map_or("", Case::sigil)).text("{").values(fields, "", SOURCE);
            return;
        };
        layout.text(declaration.name.clone());
        match (declaration.kind, fields) {
            (Kind::Struct, _) => {
                layout.text("%{");
                for (position, field) in fields.iter().enumerate() {
                    let separator = if position == 0 { "" } else { ", " };
                    let name = declaration.member_name(position);
                    layout.text(format!("{separator}{name} = ")).value(field, SOURCE);
                }
            }
            (Kind::Union, _) => {
                let variant = declaration.member_name(record.variant as usize);
                layout.text(self.union_sigil).text(variant.to_owned());
                if let [payload] = fields {
                    layout.text(" = ").value(payload, SOURCE);
                }
            }
            (Kind::Flags, [Value::Int(bits)]) => {
                let set = (0..declaration.members.len()).filter(|&at| bits & flag_bit(at) != 0);
                let names: Vec<&str> = set.map(|at| declaration.member_name(at)).collect();
                layout.text("&{").text(names.join(", "));
            }
            _ => {
                layout.text("#{").values(fields, ", ", SOURCE);
            }
        }
    }
}

pub fn quote_string(text: &str) -> String {
    quote(text.chars(), '"')
}

pub fn quote_rune(rune: char) -> String {
    quote([rune], '\'')
}

fn quote(runes: impl IntoIterator<Item = char>, mark: char) -> String {
    let mut text = String::from(mark);
    for rune in runes {
        match rune {
            '\n' => text.push_str("\\n"),
            '\t' => text.push_str("\\t"),
            '\r' => text.push_str("\\r"),
            _ if rune == mark || rune == '\\' || (rune == '$' && mark == '"') => {
                text.extend(['\\', rune])
            }
            _ if rune.is_control() => text.extend(rune.escape_unicode()),
            _ => text.push(rune),
        }
    }
    text.push(mark);
    text
}
