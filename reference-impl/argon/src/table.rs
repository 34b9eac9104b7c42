//! The rows of one rule: a set, indexed by each column.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};

use conform_ref_machine::{Meter, TrapKind, Value};

/// What hashing a value and finding its bucket costs.
const PROBE_STEPS: usize = 48;
/// What each entry in the index costs; this also bounds the memory that the index takes.
const ENTRY_STEPS: usize = 64;
/// How many parts of a value its digest looks at.
const DIGEST_PARTS: usize = 16;
/// How many bytes of a string its digest looks at.
const DIGEST_BYTES: usize = 64;

#[derive(Debug, Default)]
pub struct Table {
    /// Rows by the digest of a whole row (`None`) or of one column.
    buckets: HashMap<(Option<usize>, u64), Vec<Value>>,
    rows: Vec<Value>,
}

impl Table {
    /// Adds a row, and says whether it is new.
    pub fn insert(&mut self, values: &[Value], meter: &mut Meter) -> Result<bool, TrapKind> {
        let row = meter.sequence(values)?;
        let whole = (None, digest(values, meter)?);
        for other in self.buckets.get(&whole).into_iter().flatten() {
            if meter.equal(&row, other)? {
                return Ok(false);
            }
        }
        meter.charge(ENTRY_STEPS * (values.len() + 1))?;
        self.buckets.entry(whole).or_default().push(row.clone());
        for (column, value) in values.chunks(1).enumerate() {
            let key = (Some(column), digest(value, meter)?);
            self.buckets.entry(key).or_default().push(row.clone());
        }
        self.rows.push(row);
        Ok(true)
    }

    /// The rows that have each of `values` in the matching one of `columns`.
    pub fn select(
        &self,
        columns: &[usize],
        values: &[Value],
        meter: &mut Meter,
    ) -> Result<Vec<Value>, TrapKind> {
        let mut candidates = self.rows.as_slice();
        for (&column, value) in columns.iter().zip(values.chunks(1)) {
            let bucket = self.buckets.get(&(Some(column), digest(value, meter)?));
            let bucket = bucket.map_or(&[][..], Vec::as_slice);
            candidates = std::cmp::min_by_key(candidates, bucket, |rows| rows.len());
        }
        meter.charge(candidates.len() * (1 + 4 * columns.len()))?;
        let mut rows = Vec::new();
        'rows: for row in candidates {
            for (&column, value) in columns.iter().zip(values) {
                if !meter.equal(row.as_seq()?.get(column).ok_or(TrapKind::Malformed)?, value)? {
                    continue 'rows;
                }
            }
            rows.push(row.clone());
        }
        Ok(rows)
    }
}

/// A hash on which equal values agree. It looks at a bounded part of each.
fn digest(values: &[Value], meter: &mut Meter) -> Result<u64, TrapKind> {
    let mut hasher = DefaultHasher::new();
    for value in values {
        let mut parts = DIGEST_PARTS;
        feed(value, &mut parts, &mut hasher);
        meter.charge(PROBE_STEPS + 8 * (DIGEST_PARTS - parts))?;
    }
    Ok(hasher.finish())
}

fn feed(value: &Value, parts: &mut usize, hasher: &mut DefaultHasher) {
    *parts -= 1;
    let inner: &[Value] = match value {
        Value::Bool(value) => return value.hash(hasher),
        Value::Int(value) => return value.hash(hasher),
        // Adding zero makes the two zeros, which are equal, one.
        Value::Float(value) => return (value + 0.0).to_bits().hash(hasher),
        Value::Str(text) => {
            return (text.len(), &text[..text.floor_char_boundary(DIGEST_BYTES)]).hash(hasher);
        }
        Value::Record(record) => {
            record.variant.hash(hasher);
            record.fields()
        }
        Value::Seq(items) => items,
        _ => return,
    };
    inner.len().hash(hasher);
    for part in inner {
        if *parts == 0 {
            return;
        }
        feed(part, parts, hasher);
    }
}
