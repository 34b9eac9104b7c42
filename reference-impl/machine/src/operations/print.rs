//! Turns a value into text, one level at a time, without recursion and within the budget.

use crate::host::Piece;
use crate::{Host, Layout, Meter, Style, TrapKind, Value};

/// What asking the host for one level costs.
const LEVEL_STEPS: usize = 16;
/// What each piece of a level costs.
const PIECE_STEPS: usize = 8;

pub(crate) fn render(
    value: &Value,
    style: Style,
    host: &dyn Host,
    meter: &mut Meter,
) -> Result<Value, TrapKind> {
    let mut text = String::new();
    // The bytes of `text`, and of the text among the pending pieces.
    let mut text_bytes = 0;
    let mut pending = vec![Piece::Value(value.clone(), style)];
    let mut layout = Layout::default();
    while let Some(piece) = pending.pop() {
        match piece {
            Piece::Text(piece) => text.push_str(&piece),
            Piece::Value(value, style) => {
                host.layout(&value, style, &mut layout);
                let bytes = layout.pieces.iter().map(Piece::text_bytes).sum();
                text_bytes += bytes;
                meter.charge(LEVEL_STEPS + PIECE_STEPS * layout.pieces.len())?;
                // A host may escape a string one character at a time.
                meter.charge(bytes)?;
                pending.extend(layout.pieces.drain(..).rev());
                meter.afford(text_bytes + size_of_val(pending.as_slice()))?;
            }
        }
    }
    meter.string(&text)
}

impl Piece {
    fn text_bytes(&self) -> usize {
        match self {
            Self::Text(text) => text.len(),
            Self::Value(..) => 0,
        }
    }
}
