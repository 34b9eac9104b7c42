//! What a record can take from the records before it: `previous('KEY')` and `inherited('KEY')`.
//!
//! These are calls and no plain fields, since a record may have a key of any name.

use std::collections::{BTreeMap, HashSet};
use std::sync::Arc;

use crate::read::dialect::template::{DataError, Fields, INHERITED, PREVIOUS, Value};

/// What is remembered of the records of one file so far. It does not grow with their number.
pub struct History<'d> {
    /// The fields that the dialect reads.
    wanted: &'d HashSet<String>,
    /// The fields of the last record.
    previous: Values,
    /// For each field, its value in the last record that has it.
    latest: Values,
}

/// Fields by name.
#[derive(Clone, Default)]
struct Values {
    known: Arc<BTreeMap<String, Value>>,
    /// The line of an error in a record that may have had any other field.
    error_line: Option<u32>,
}

impl<'d> History<'d> {
    /// `None` if the dialect never looks back.
    pub fn new(wanted: &'d HashSet<String>) -> Option<Self> {
        let (previous, latest) = Default::default();
        let is_read = wanted.contains(PREVIOUS) || wanted.contains(INHERITED);
        is_read.then_some(Self { wanted, previous, latest })
    }

    /// Takes in the next record, which has the fields `own`, and gives the calls as it sees them.
    pub fn advance(&mut self, mut own: Fields, error_line: Option<u32>) -> Fields {
        own.retain(|name, _| self.wanted.contains(name));
        let own = match error_line {
            Some(_) => Values { known: Arc::default(), error_line },
            None => Values { known: Arc::new(own), error_line },
        };
        match error_line {
            Some(_) => self.latest = own.clone(),
            None => Arc::make_mut(&mut self.latest.known).extend((*own.known).clone()),
        }
        let previous = std::mem::replace(&mut self.previous, own);
        let calls = [(PREVIOUS, previous), (INHERITED, self.latest.clone())];
        let calls = calls.into_iter().filter(|(name, _)| self.wanted.contains(*name));
        calls.map(|(name, values)| (name.to_owned(), values.into_function())).collect()
    }
}

impl Values {
    fn into_function(self) -> Value {
        Value::from_function(move |name: &str| -> Result<Value, minijinja::Error> {
            match (self.known.get(name), self.error_line) {
                (Some(value), _) => Ok(value.clone()),
                (None, Some(line)) => {
                    Err(DataError::BrokenLender { key: name.into(), line }.into())
                }
                (None, None) => Ok(Value::UNDEFINED),
            }
        })
    }
}
