//! Keeps a parser's recursion, and the height of the tree it builds, within the limits.

use std::fmt;

use crate::limits::{CHAIN_LENGTH, NESTING_DEPTH};

/// Counts the levels that a parser is inside, and the chain links at each.
///
/// Call [`enter`](Self::enter) and [`leave`](Self::leave) around each expression, block, type and
/// pattern, and [`link`](Self::link) whenever a loop makes the tree one node taller.
#[derive(Clone, Debug, Default)]
pub struct Nesting {
    outer: Vec<Level>,
    current: Level,
    /// The links of every open level, the current one included.
    open_links: usize,
}

#[derive(Clone, Copy, Debug, Default)]
struct Level {
    links: usize,
    /// The most links on any path into a level that has closed inside this one.
    below: usize,
}

/// A limit that a source exceeds. Its `Display` is a message fit for a diagnostic.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TooDeep {
    /// [`NESTING_DEPTH`].
    Nesting,
    /// [`CHAIN_LENGTH`].
    Chain,
}

impl Nesting {
    /// Opens a level.
    ///
    /// # Errors
    ///
    /// Too many are open. None is then opened, so none is to be left.
    pub fn enter(&mut self) -> Result<(), TooDeep> {
        if self.outer.len() >= NESTING_DEPTH {
            return Err(TooDeep::Nesting);
        }
        self.outer.push(std::mem::take(&mut self.current));
        Ok(())
    }

    /// Closes the innermost level.
    pub fn leave(&mut self) {
        let Some(outer) = self.outer.pop() else { return };
        let inner = std::mem::replace(&mut self.current, outer);
        self.open_links -= inner.links;
        self.current.below = outer.below.max(inner.links + inner.below);
    }

    /// Adds a link to the chain of the innermost level.
    ///
    /// # Errors
    ///
    /// The chain is too long, together with those around and inside it.
    pub fn link(&mut self) -> Result<(), TooDeep> {
        if self.open_links + self.current.below >= CHAIN_LENGTH {
            return Err(TooDeep::Chain);
        }
        self.open_links += 1;
        self.current.links += 1;
        Ok(())
    }
}

impl fmt::Display for TooDeep {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Nesting => write!(f, "nesting is deeper than the limit of {NESTING_DEPTH}"),
            Self::Chain => write!(f, "a chain is longer than the limit of {CHAIN_LENGTH} links"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Links until refused, and says how many were allowed.
    fn room(nesting: &Nesting) -> usize {
        let mut nesting = nesting.clone();
        std::iter::from_fn(|| nesting.link().ok()).count()
    }

    #[test]
    fn levels_are_limited_and_given_back() {
        let mut nesting = Nesting::default();
        assert_eq!(std::iter::from_fn(|| nesting.enter().ok()).count(), NESTING_DEPTH);
        nesting.leave();
        assert_eq!((nesting.enter(), nesting.enter()), (Ok(()), Err(TooDeep::Nesting)));
    }

    #[test]
    fn enclosing_and_enclosed_chains_add_up_but_siblings_do_not() -> Result<(), TooDeep> {
        let mut nesting = Nesting::default();
        nesting.link()?;
        for _ in 0..3 {
            nesting.enter()?;
            assert_eq!(room(&nesting), CHAIN_LENGTH - 1);
            (0..10).try_for_each(|_| nesting.link())?;
            nesting.leave();
        }
        assert_eq!(room(&nesting), CHAIN_LENGTH - 11);
        Ok(())
    }
}
