//! Reading and writing along a path into a value.

use std::rc::Rc;
use std::slice::Iter;

use crate::operations::sequence::owned;
use crate::{Meter, TrapKind, Value};

/// A [`Step`](crate::Step) whose index, if it has one, is evaluated apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Move {
    Field(u32),
    Index,
    Deref,
}

/// The value at the end of `path`. Each [`Move::Index`] takes the next of `indices`.
pub(crate) fn read(
    root: &Value,
    path: &[Move],
    indices: &mut Iter<'_, Value>,
) -> Result<Value, TrapKind> {
    let mut content;
    let mut value = root;
    for step in path {
        value = match *step {
            Move::Field(field) => self::field(value, field)?,
            Move::Index => value.as_seq()?.item(indices.next().ok_or(TrapKind::Malformed)?)?,
            Move::Deref => {
                content = value.as_cell()?.get();
                &content
            }
        };
    }
    Ok(value.clone())
}

pub(crate) fn field(record: &Value, field: u32) -> Result<&Value, TrapKind> {
    record.as_record()?.fields.get(field as usize).ok_or(TrapKind::Malformed)
}

/// Lets `change` alter the value at the end of `path`, and gives what it gives.
pub(crate) fn write(
    root: &mut Value,
    path: &[Move],
    indices: &mut Iter<'_, Value>,
    meter: &mut Meter,
    change: impl FnOnce(&mut Value, &mut Meter) -> Result<Value, TrapKind>,
) -> Result<Value, TrapKind> {
    let Some(last_cell) = path.iter().rposition(|&step| step == Move::Deref) else {
        return change(unshare(root, path, indices, meter)?, meter);
    };
    let cell = read(root, &path[..last_cell], indices)?;
    // Nothing reads a cell while this borrow lasts: the rest of the path passes through none.
    let mut slots = cell.as_cell()?.0.borrow_mut();
    let content = slots.first_mut().ok_or(TrapKind::Malformed)?;
    change(unshare(content, &path[last_cell + 1..], indices, meter)?, meter)
}

/// Follows a path without cells, copying each level that has another owner.
fn unshare<'v>(
    mut value: &'v mut Value,
    path: &[Move],
    indices: &mut Iter<'_, Value>,
    meter: &mut Meter,
) -> Result<&'v mut Value, TrapKind> {
    for step in path {
        value = match (*step, value) {
            (Move::Field(field), Value::Record(record)) => {
                if Rc::strong_count(&record.fields) > 1 {
                    record.fields = meter.copy(&record.fields)?;
                }
                owned(&mut record.fields)?.get_mut(field as usize).ok_or(TrapKind::Malformed)?
            }
            (Move::Index, Value::Seq(items)) => {
                items.item_mut(indices.next().ok_or(TrapKind::Malformed)?, meter)?
            }
            _ => return Err(TrapKind::Malformed),
        };
    }
    Ok(value)
}
