//! Productions as they are written, whatever their notation.

use std::fmt;
use std::ops::RangeInclusive;
use std::sync::Arc;

/// A line of a file.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Location {
    /// The file, as it is shown to the user.
    pub path: Arc<str>,
    /// The line, counted from 1.
    pub line: u32,
}

/// One definition of a name.
#[derive(Clone, Debug)]
pub struct Production {
    pub name: String,
    /// The `T` of `List<T>`.
    pub parameters: Vec<String>,
    /// Never empty.
    pub branches: Vec<Branch>,
    /// Where its name stands.
    pub location: Location,
    /// It adds to an earlier definition, as ABNF's `=/` does.
    pub is_increment: bool,
    /// It is written in ABNF, whose names are case-blind and which has the core rules.
    pub is_abnf: bool,
}

/// One alternative at the top level of a production.
#[derive(Clone, Debug)]
pub struct Branch {
    pub expression: Expression,
    /// As it is written, on one line and without comments.
    pub text: String,
    /// Where it starts.
    pub line: u32,
}

/// The right side of a production, or a part of one. The reader bounds its depth.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Expression {
    /// A text that is not empty. A caseless one ignores the case of ASCII letters.
    Literal {
        text: String,
        is_caseless: bool,
    },
    /// One character in any of these ranges.
    Class(Vec<RangeInclusive<char>>),
    /// A production, a token or a parameter.
    Name {
        name: String,
        arguments: Vec<Expression>,
        line: Line,
    },
    /// With no items, the empty text.
    Sequence(Vec<Expression>),
    Choice(Vec<Expression>),
    Repeat {
        item: Box<Expression>,
        min: u32,
        max: Option<u32>,
    },
    /// `item - except`.
    Except {
        item: Box<Expression>,
        except: Box<Expression>,
    },
    /// Words for a person, such as `<any character>`. It matches nothing.
    Prose {
        text: String,
        line: Line,
    },
    /// Text that is in no notation that is known. It matches nothing.
    Unreadable {
        text: String,
        line: Line,
    },
}

/// The line of a part of an expression. All lines are equal, so that two definitions are equal
/// when they say the same.
#[derive(Clone, Copy, Debug, Eq)]
pub struct Line(pub u32);

impl PartialEq for Line {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Expression {
    /// This expression, and every part of it in order.
    pub fn parts(&self) -> Vec<&Self> {
        let mut parts = Vec::new();
        self.walk(&mut |part| parts.push(part));
        parts
    }

    /// Whether some part of it is prose, or could not be read.
    pub fn has_gap(&self) -> bool {
        self.parts().iter().any(|it| matches!(it, Self::Prose { .. } | Self::Unreadable { .. }))
    }

    /// Calls `visit` on this expression, and then on every part of it in order.
    fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Self)) {
        visit(self);
        match self {
            Self::Name { arguments: parts, .. } | Self::Sequence(parts) | Self::Choice(parts) => {
                parts.iter().for_each(|part| part.walk(visit));
            }
            Self::Repeat { item, .. } => item.walk(visit),
            Self::Except { item, except } => {
                item.walk(visit);
                except.walk(visit);
            }
            Self::Literal { .. } | Self::Class(_) => {}
            Self::Prose { .. } | Self::Unreadable { .. } => {}
        }
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.path, self.line)
    }
}
