//! The catalogue of errors and traps. Each entry says what the code means and, after "At", where
//! its primary span points.
//!
//! `OE` codes are Argon's own. `AR` codes are this implementation's, for faults to which Argon's
//! chapter gives none: `AR1…` come from parsing, `AR2…` from checking and `AR3…` from evaluation.

use conform_ref_common::Code;

// Argon's codes, raised by parsing.

/// `enum Name = A | B`. At the `=`.
pub const PIPE_ENUM: Code = Code("OE0009");
/// `kind Name = A | B`, or the same with `type`. At the `=`.
pub const PIPE_COVER: Code = Code("OE0012");
/// A field has a default, `field: Type = expr`. At the `=`.
pub const FIELD_DEFAULT: Code = Code("OE0237");

// Argon's codes, raised by checking.

/// A user's struct, enum or concept is given type arguments. At the type's name.
pub const APPLIED_GENERIC: Code = Code("OE0235");
/// A literal of a struct or record variant leaves a field out. At its name, once for each field.
pub const STRUCT_FIELD_MISSING: Code = Code("OE0249");
/// Such a literal gives a field that is not declared. At the field's name.
pub const STRUCT_FIELD_EXTRA: Code = Code("OE0250");
/// Such a literal gives a field a value of another type. At the field's name.
pub const STRUCT_FIELD_TYPE: Code = Code("OE0251");
/// `insert` names a struct. At `insert`.
pub const INSERT_OF_STRUCT: Code = Code("OE0252");
/// A field of a struct or record variant is `mut`. At `mut`.
pub const MUT_ON_STRUCT_FIELD: Code = Code("OE0253");
/// A payload variant is not given exactly one value, or another variant is applied. At the variant.
pub const PAYLOAD_ARITY: Code = Code("OE0256");
/// A pattern does not bind a payload to exactly one variable by position. At the pattern.
pub const PAYLOAD_PATTERN: Code = Code("OE0257");
/// A `from` field is `mut`. At `mut`.
pub const MUT_ON_DERIVED_FIELD: Code = Code("OE0822");
/// An arm of a `match` in statement position has a payload pattern. At the pattern.
pub const STATEMENT_PAYLOAD: Code = Code("OE1319");

// Parsing.

/// The grammar does not allow this token here, or the text is no token at all. At it.
pub const UNEXPECTED_TOKEN: Code = Code("AR1001");
/// Nesting or a chain of operators exceeds its limit. At the token that exceeds it.
pub const TOO_DEEP: Code = Code("AR1003");
/// The source is too long or is not UTF-8. At its start, or at the first bad byte.
pub const UNREADABLE_SOURCE: Code = Code("AR1004");

// Checking.

/// A construct belongs to another chapter of Argon. At the construct.
pub const UNSUPPORTED: Code = Code("AR2001");
/// No value, function, rule or variant has this name, or a bare variant is ambiguous. At the name.
pub const UNKNOWN_NAME: Code = Code("AR2002");
/// No type has this name. At the name.
pub const UNKNOWN_TYPE: Code = Code("AR2003");
/// A declaration, field, variant, parameter or test is named twice. At the later name.
pub const DUPLICATE: Code = Code("AR2004");
/// An expression or pattern has another type than its place needs. At it.
pub const MISMATCH: Code = Code("AR2005");
/// A projection, `insert` or `update` names a field that the type lacks. At the field's name.
pub const UNKNOWN_FIELD: Code = Code("AR2006");
/// A function, mutation, rule or library type gets the wrong number of arguments. At its name.
pub const ARITY: Code = Code("AR2007");
/// A `match` leaves a value uncovered. At `match`.
pub const NOT_EXHAUSTIVE: Code = Code("AR2008");
/// An assignment, an `update` of a struct or of a field without `mut`, or a value for a `from`
/// field. At the target or the field's name.
pub const IMMUTABLE: Code = Code("AR2009");
/// An `insert` leaves out an `#[intrinsic]` field. At the concept's name.
pub const INTRINSIC_MISSING: Code = Code("AR2010");
/// An effect or a `return` stands where it is not allowed. At it.
pub const MISPLACED: Code = Code("AR2011");
/// A concept is used as data, or data as a concept. At the type's name.
pub const WRONG_SORT: Code = Code("AR2012");
/// A rule depends on its own negation, or a concept is its own ancestor. At the name.
pub const CYCLE: Code = Code("AR2013");
/// A type, a rule's body or a concept's ancestry exceeds its limit. At it.
pub const TOO_LARGE: Code = Code("AR2014");
/// An integer literal does not fit `Int`. At the literal.
pub const LITERAL_RANGE: Code = Code("AR2015");

// Evaluation.

/// An `assert` is false. At `assert`.
pub const ASSERTION_FAILED: Code = Code("AR3001");
/// A `require` is false. At the condition.
pub const REQUIREMENT_FAILED: Code = Code("AR3002");
/// Integer overflow or division by zero. At the operation.
pub const ARITHMETIC: Code = Code("AR3003");
/// An index lies outside its list. At the indexing.
pub const OUT_OF_RANGE: Code = Code("AR3004");
/// A field of an individual is read, but has never been given a value. At the projection.
pub const UNSET_FIELD: Code = Code("AR3005");
/// The budget of steps, call depth, memory or output is spent. At the expression that was running.
pub const OUT_OF_BUDGET: Code = Code("AR3006");
