//! Run-time values. Cloning one is cheap, and dropping one never recurses.

use std::cell::RefCell;
use std::ops::{Deref, Range};
use std::rc::Rc;

use crate::memory::{Charge, Slots};
use crate::{FunctionId, TrapKind};

/// The run-time name of a type. A language numbers its own from 0; the highest are built in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Tag(pub u32);

impl Tag {
    /// The tag of unit.
    pub const UNIT: Self = Self(u32::MAX);
    /// The tag of every bool.
    pub const BOOL: Self = Self(u32::MAX - 1);
    /// The tag of every integer.
    pub const INT: Self = Self(u32::MAX - 2);
    /// The tag of every float.
    pub const FLOAT: Self = Self(u32::MAX - 3);
    /// The tag of every rune.
    pub const RUNE: Self = Self(u32::MAX - 4);
    /// The tag of every string.
    pub const STR: Self = Self(u32::MAX - 5);
    /// The tag of every sequence.
    pub const SEQ: Self = Self(u32::MAX - 6);
    /// The tag of every closure.
    pub const CLOSURE: Self = Self(u32::MAX - 7);
    /// The tag of a cell that holds a cell.
    pub const CELL: Self = Self(u32::MAX - 8);
}

/// A value.
#[derive(Clone, Debug, Default)]
pub enum Value {
    /// The one value that says nothing.
    #[default]
    Unit,
    /// A truth value.
    Bool(bool),
    /// An integer of any type.
    Int(i128),
    /// A float of either type.
    Float(f64),
    /// A Unicode scalar value.
    Rune(char),
    /// A string.
    Str(Text),
    /// A tuple, a struct, or a variant with its payload.
    Record(Record),
    /// A list or an array.
    Seq(Items),
    /// A shared, mutable box.
    Cell(Cell),
    /// A function.
    Closure(Closure),
}

/// An immutable string; it dereferences to `str`.
#[derive(Clone, Debug)]
pub struct Text(pub(crate) Rc<(String, Charge)>);

/// Fields under a tag and a variant number.
#[derive(Clone, Debug)]
pub struct Record {
    /// Its type.
    pub tag: Tag,
    /// Which of its type's variants it is.
    pub variant: u32,
    pub(crate) fields: Rc<Slots>,
}

/// A sequence; it dereferences to a slice of values.
#[derive(Clone, Debug)]
pub struct Items {
    pub(crate) slots: Rc<Slots>,
    /// The part of `slots` that belongs to this sequence. It always lies within them.
    pub(crate) window: Range<usize>,
}

/// A shared, mutable box.
#[derive(Clone, Debug)]
pub struct Cell(pub(crate) Rc<RefCell<Slots>>);

/// A function with the values it captured.
#[derive(Clone, Debug)]
pub struct Closure {
    /// The function.
    pub function: FunctionId,
    pub(crate) captures: Rc<Slots>,
}

impl Value {
    /// The tag by which a method is chosen. A cell has the tag of its content.
    pub fn tag(&self) -> Tag {
        match self {
            Self::Unit => Tag::UNIT,
            Self::Bool(_) => Tag::BOOL,
            Self::Int(_) => Tag::INT,
            Self::Float(_) => Tag::FLOAT,
            Self::Rune(_) => Tag::RUNE,
            Self::Str(_) => Tag::STR,
            Self::Record(record) => record.tag,
            Self::Seq(_) => Tag::SEQ,
            Self::Closure(_) => Tag::CLOSURE,
            Self::Cell(cell) => match cell.get() {
                Self::Cell(_) => Tag::CELL,
                content => content.tag(),
            },
        }
    }

    /// The bool that it is.
    ///
    /// # Errors
    ///
    /// [`TrapKind::Malformed`] for any other value.
    pub fn as_bool(&self) -> Result<bool, TrapKind> {
        match self {
            Self::Bool(value) => Ok(*value),
            _ => Err(TrapKind::Malformed),
        }
    }

    /// The integer that it is.
    ///
    /// # Errors
    ///
    /// [`TrapKind::Malformed`] for any other value.
    pub fn as_int(&self) -> Result<i128, TrapKind> {
        match self {
            Self::Int(value) => Ok(*value),
            _ => Err(TrapKind::Malformed),
        }
    }

    /// The float that it is.
    ///
    /// # Errors
    ///
    /// [`TrapKind::Malformed`] for any other value.
    pub fn as_float(&self) -> Result<f64, TrapKind> {
        match self {
            Self::Float(value) => Ok(*value),
            _ => Err(TrapKind::Malformed),
        }
    }

    /// The string that it is.
    ///
    /// # Errors
    ///
    /// [`TrapKind::Malformed`] for any other value.
    pub fn as_str(&self) -> Result<&str, TrapKind> {
        match self {
            Self::Str(value) => Ok(value),
            _ => Err(TrapKind::Malformed),
        }
    }

    /// The record that it is.
    ///
    /// # Errors
    ///
    /// [`TrapKind::Malformed`] for any other value.
    pub fn as_record(&self) -> Result<&Record, TrapKind> {
        match self {
            Self::Record(value) => Ok(value),
            _ => Err(TrapKind::Malformed),
        }
    }

    /// The sequence that it is.
    ///
    /// # Errors
    ///
    /// [`TrapKind::Malformed`] for any other value.
    pub fn as_seq(&self) -> Result<&Items, TrapKind> {
        match self {
            Self::Seq(value) => Ok(value),
            _ => Err(TrapKind::Malformed),
        }
    }

    /// The cell that it is.
    ///
    /// # Errors
    ///
    /// [`TrapKind::Malformed`] for any other value.
    pub fn as_cell(&self) -> Result<&Cell, TrapKind> {
        match self {
            Self::Cell(value) => Ok(value),
            _ => Err(TrapKind::Malformed),
        }
    }
}

impl Record {
    /// Its fields, in the order they were given.
    pub fn fields(&self) -> &[Value] {
        &self.fields
    }
}

impl Items {
    /// All of `slots`.
    pub(crate) fn whole(slots: Rc<Slots>) -> Self {
        Self { window: 0..slots.len(), slots }
    }
}

impl Cell {
    /// Its present content.
    pub fn get(&self) -> Value {
        self.0.borrow().first().cloned().unwrap_or_default()
    }
}

impl Deref for Text {
    type Target = str;

    fn deref(&self) -> &str {
        &self.0.0
    }
}

impl Deref for Items {
    type Target = [Value];

    fn deref(&self) -> &[Value] {
        &self.slots[self.window.clone()]
    }
}
