//! Stands in where the system cannot say which files have changed.

use std::collections::BTreeSet;
use std::path::Path;

pub enum Changes {}

impl Changes {
    pub fn with_room_for(_: usize) -> Option<Self> {
        None
    }

    pub fn watch(&mut self, _: &Path, _: &str) {
        match *self {}
    }

    pub fn take(&mut self) -> Option<BTreeSet<String>> {
        match *self {}
    }
}
