//! The primitives of the core language. Each lists its operands in brackets.

use crate::{FloatType, IntType, Overflow, Style, Tag};

/// A primitive.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Op {
    /// `[a, b]`: arithmetic on integers of one type. Division rounds towards zero.
    Int(Arithmetic, IntType, Overflow),
    /// `[a]`: the negation of an integer.
    IntNegate(IntType, Overflow),
    /// `[a]`: an integer with every bit flipped.
    BitNot(IntType),
    /// `[a, b]`: IEEE 754 arithmetic, from `Add` to `Remainder`.
    Float(Arithmetic, FloatType),
    /// `[a]`: a function of a float.
    FloatFunction(FloatFunction, FloatType),
    /// `[a]`: an integer, bool, rune or float as an integer. A float loses its fraction, and where
    /// it does not fit, [`Overflow::Wrap`] saturates.
    ToInt(IntType, Overflow),
    /// `[a]`: an integer or float as the nearest float.
    ToFloat(FloatType),
    /// `[a]`: the rune with this number. Traps with `Overflow` if there is none.
    ToRune,
    /// `[a]`: the opposite bool.
    Not,
    /// `[a, b]`: equality is structural, on any values and through cells; a closure equals only
    /// itself. Order is for integers, floats, bools, runes and strings.
    Compare(Comparison),
    /// `[fields…]`: an immutable record with this tag and variant number. A type without variants
    /// uses variant 0.
    Record(Tag, u32),
    /// `[record]`: the field at this index.
    Field(u32),
    /// `[record]`: whether it has this variant number.
    IsVariant(u32),
    /// `[record]`: its variant number.
    Variant,
    /// `[value]`: a new mutable cell. A record with reference semantics is a record in a cell.
    NewCell,
    /// `[a, b]`: whether two cells are one and the same.
    SameCell,
    /// An operation on sequences.
    Seq(SeqOp),
    /// An operation on strings.
    Str(StrOp),
    /// `[value]`: its text, as the host lays it out.
    Render(Style),
    /// `[strings…]`: writes each, and adds nothing. Gives unit.
    Print(Stream),
    /// `[operands…]`: a primitive that the host supplies.
    Native(Native),
}

/// The number by which a [`Host`](crate::Host) knows one of its primitives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Native(pub u32);

/// Where a program prints.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stream {
    /// Standard output.
    Stdout,
    /// Standard error.
    Stderr,
}

/// An operation on two numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arithmetic {
    /// `a + b`
    Add,
    /// `a - b`
    Subtract,
    /// `a * b`
    Multiply,
    /// `a / b`
    Divide,
    /// `a % b`, with the sign of `a`.
    Remainder,
    /// `a & b`
    BitAnd,
    /// `a | b`
    BitOr,
    /// `a ^ b`
    BitXor,
    /// `a << b`. Bits that leave are lost. A count outside the width overflows.
    ShiftLeft,
    /// `a >> b`, keeping the sign. A count outside the width overflows.
    ShiftRight,
}

/// A function from a float to a float.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FloatFunction {
    /// The opposite sign.
    Negate,
    /// The magnitude.
    Abs,
    /// The square root.
    Sqrt,
    /// Rounds down.
    Floor,
    /// Rounds up.
    Ceil,
    /// Rounds to the nearest, and halves to the even neighbour.
    Round,
}

/// A test on two values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    /// `a == b`
    Equal,
    /// `a != b`
    NotEqual,
    /// `a < b`
    Less,
    /// `a <= b`
    LessOrEqual,
    /// `a > b`
    Greater,
    /// `a >= b`
    GreaterOrEqual,
}

/// An operation on sequences. Those that change one in place are forms of
/// [`ExprKind`](crate::ExprKind).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SeqOp {
    /// `[items…]`: a sequence of them.
    New,
    /// `[item, count]`: so many copies.
    Repeat,
    /// `[sequence]`: how many items it has.
    Length,
    /// `[sequence, index]`: one item.
    Index,
    /// `[sequence, start, end]`: the items from `start` up to `end`, in constant time.
    Slice,
    /// `[sequences…]`: their items, one after another.
    Concat,
}

/// An operation on strings. Offsets count bytes of UTF-8.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StrOp {
    /// `[strings…]`: one after another.
    Concat,
    /// `[string]`: how many bytes it has.
    Length,
    /// `[string]`: the sequence of its runes.
    Runes,
    /// `[string]`: the sequence of its bytes.
    Bytes,
    /// `[string, start, end]`: a part. An offset inside a rune is out of range.
    Slice,
    /// `[string, part]`: the offset at which `part` first occurs, or -1.
    Find,
    /// `[string, part]`: whether it starts with `part`.
    StartsWith,
    /// `[string, part]`: whether it ends with `part`.
    EndsWith,
    /// `[string]`: without white space at either end.
    Trim,
    /// `[string]`: in upper case.
    Upper,
    /// `[string]`: in lower case.
    Lower,
}
