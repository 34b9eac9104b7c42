//! What a language adds to the machine: how values print, and primitives of its own.

use std::borrow::Cow;

use crate::{Meter, Native, TrapKind, Value};

/// A language's side of a run.
pub trait Host {
    /// Lays out the outermost level of `value`. The machine asks again for each part, so the host
    /// neither recurses nor counts a budget. A language that never renders a value leaves it out.
    fn layout(&self, _value: &Value, _style: Style, _layout: &mut Layout) {}

    /// Runs a primitive. One whose work grows with its operands charges `meter` first.
    ///
    /// # Errors
    ///
    /// The kind of trap that the primitive raises.
    fn native(
        &mut self,
        _native: Native,
        _operands: &[Value],
        _meter: &mut Meter,
    ) -> Result<Value, TrapKind> {
        Err(TrapKind::Malformed)
    }
}

/// A host's own number for a way to print: quoted or bare, say, or an index into its types.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Style(pub u32);

/// The pieces of one level of a value's text, in order.
#[derive(Debug, Default)]
pub struct Layout {
    pub(crate) pieces: Vec<Piece>,
}

#[derive(Debug)]
pub(crate) enum Piece {
    Text(Cow<'static, str>),
    Value(Value, Style),
}

impl Layout {
    /// Adds text.
    pub fn text(&mut self, text: impl Into<Cow<'static, str>>) -> &mut Self {
        self.pieces.push(Piece::Text(text.into()));
        self
    }

    /// Adds a part, to be laid out in its turn.
    pub fn value(&mut self, value: &Value, style: Style) -> &mut Self {
        self.pieces.push(Piece::Value(value.clone(), style));
        self
    }

    /// Adds several parts, with `separator` between them.
    pub fn values(&mut self, values: &[Value], separator: &'static str, style: Style) -> &mut Self {
        for (index, value) in values.iter().enumerate() {
            if index > 0 {
                self.text(separator);
            }
            self.value(value, style);
        }
        self
    }
}
