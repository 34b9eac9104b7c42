//! The catalogue of errors and traps. Each entry says what the code means and, after "At", where
//! its primary span points. Codes below E9000 are Silk's own; the rest are this implementation's.

use conform_ref_common::Code;

// Reported by `parse`.

/// A token, character, number or escape that the grammar does not allow. At the token.
pub const UNEXPECTED_TOKEN: Code = Code("E0001");
/// Brackets, blocks or types nest too deeply, or a chain of operators is too long. At the token
/// that passes the limit.
pub const TOO_DEEP: Code = Code("E9001");
/// The source is too long or is not UTF-8. At its start.
pub const UNREADABLE_SOURCE: Code = Code("E9002");

// Reported by `check`.

/// A value does not have the type that its place needs. This covers an array literal of the wrong
/// length, `[]`, `None` or `{ … }` with no fitting expected type (`&T` included), an unknown or
/// repeated field, a number outside its type, a wrong count of arguments or of `{}` placeholders,
/// a `void` call used as a value, and a `match` that misses a case. At the value, or at the
/// field's name.
pub const TYPE_MISMATCH: Code = Code("E2001");
/// A construct outside the scope: `new`, `&value`, a method call, a declaration such as `enum` or
/// `impl`, a struct that contains itself, `void` written as a value's type, printing an aggregate,
/// `break` or `continue` outside a loop, or a `main` with parameters. At the construct.
pub const UNSUPPORTED: Code = Code("E2002");
/// An assignment to something other than a part of a `let mut`, `var` or `mut` binding. At the
/// target.
pub const INVALID_ASSIGNMENT: Code = Code("E2005");
/// A `return` outside a function, or whose value is missing, surplus or of the wrong type. At the
/// value, or at the statement if it has none.
pub const INVALID_RETURN: Code = Code("E2009");
/// A function with a result can reach its end. At the function's name.
pub const MISSING_RETURN: Code = Code("E2010");
/// A variable, function or type is not declared. At the name.
pub const UNKNOWN_NAME: Code = Code("E2028");
/// A type is declared twice, or has the name of a built-in one. At the later name.
pub const DUPLICATE_TYPE: Code = Code("E2075");
/// A function, a parameter, or a variable of one block is declared twice. At the later name.
pub const DUPLICATE_NAME: Code = Code("E9003");
/// A type holds more than 1,048,576 scalars or nests more than 256 deep, or the struct literals of
/// a source fill more than 1,048,576 fields between them. At the type or the literal.
pub const TYPE_TOO_LARGE: Code = Code("E9004");

// Traps, raised by `eval`. Integer arithmetic wraps, so overflow is not among them.

/// An index lies outside its array or slice. At the indexing.
pub const OUT_OF_RANGE: Code = Code("E9101");
/// An integer is divided by zero. At the operation.
pub const DIVISION_BY_ZERO: Code = Code("E9102");
/// The program uses up its budget of steps, calls, memory or output. At the operation under way.
pub const OUT_OF_BUDGET: Code = Code("E9103");
/// A function uses a top-level variable before its `let` has run. At the name.
pub const UNBOUND_YET: Code = Code("E9104");
/// The condition of an `assert` is false. At the statement.
pub const FAILED_ASSERTION: Code = Code("E9105");
