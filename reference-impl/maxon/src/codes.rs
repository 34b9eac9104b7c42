//! The catalogue of errors and traps. Each entry says what the code means and, after "At", where
//! its primary span points. "Strict" marks what only the `strict` feature reports. Codes below
//! E9000 follow Maxon's numbering; the rest are this implementation's.
//!
//! A `panic`, a failed range check, a division by zero and a stack overflow have no code: each
//! writes a line that starts `panic: ` to standard error and ends the program with status 1.

use conform_ref_common::Code;

// Reported by `parse`.

/// A token that the grammar does not allow. Also, from `check`: `self` outside an instance method,
/// and `break`, `continue` or `return` with nothing to leave. At the token.
pub const UNEXPECTED_TOKEN: Code = Code("E2001");
/// An expression is missing. Also, from `check`: a variable that is not declared, and a field
/// default that is not a literal and has no type. At the token, the name or the default.
pub const EXPECTED_EXPRESSION: Code = Code("E2004");
/// The label after `end` is not the one that opened the block. At the label.
pub const MISMATCHED_LABEL: Code = Code("E2008");
/// A particular token is missing, such as a name where `self` stands. At the token found.
pub const EXPECTED_TOKEN: Code = Code("E2010");
/// A `match` arm opens a block. At the statement.
pub const BLOCK_IN_ARM: Code = Code("E2049");
/// `self` names a parameter, a function or a type. At the name.
pub const RESERVED_NAME: Code = Code("E2051");
/// Brackets, blocks or types nest too deeply, or a chain of operators is too long. At the token
/// that passes the limit.
pub const TOO_DEEP: Code = Code("E9001");
/// The source is too long or is not UTF-8. At its start.
pub const UNREADABLE_SOURCE: Code = Code("E9002");
/// A construct outside the scope, from `parse` or `check`. At the construct.
pub const UNSUPPORTED: Code = Code("E9003");

// Reported by `check`.

/// A type or an interface is not declared, or has the wrong number of arguments. At the name.
pub const UNKNOWN_TYPE: Code = Code("E2003");
/// An assignment to a `let` variable, to a `let` field, or to a field of a `let` variable. At the
/// target.
pub const IMMUTABLE: Code = Code("E2013");
/// A `match` misses a case of its enum, or has no `default` for another type. At the `match`.
pub const NOT_EXHAUSTIVE: Code = Code("E2026");
/// A pattern repeats an earlier one, or is a range of one value. At the pattern.
pub const OVERLAPPING_PATTERN: Code = Code("E2027");
/// Strict: a top-level variable is initialised by a call of a free function. At the call.
pub const NOT_CONSTANT: Code = Code("E2045");
/// A `match` on an enum has a `default` that neither throws nor panics. At the arm.
pub const ENUM_DEFAULT: Code = Code("E2046");
/// Strict: `break` or `continue` names the loop that it would leave anyway. At the label.
pub const REDUNDANT_LABEL: Code = Code("E2048");
/// Strict: the first argument of a call has a label that no overload needs. At the label.
pub const NAMED_FIRST_ARGUMENT: Code = Code("E2052");
/// A function or a static method is not declared. At the name.
pub const UNKNOWN_FUNCTION: Code = Code("E3004");
/// A value does not have the type that its place needs. This covers a literal outside a ranged
/// alias, a later argument without a label, a tuple of the wrong arity, and `==` on a type
/// parameter that is not `Equatable`. Strict: a bare `int` or `float` as a type, and `print` of
/// anything but a string. At the value; for an argument, at the name of the function.
pub const TYPE_MISMATCH: Code = Code("E3005");
/// A name is declared twice. Also, from `parse`: a local of an instance method has the name of a
/// field. At the later name, or the local.
pub const DUPLICATE_NAME: Code = Code("E3006");
/// Several overloads fit a call equally well. At the name of the function.
pub const AMBIGUOUS_CALL: Code = Code("E3007");
/// A cast that could lose data or has no meaning, such as from a float or to `bool`. At the cast.
pub const INVALID_CAST: Code = Code("E3009");
/// Strict: a variable or a parameter is never read. Only a function's first is reported, and only
/// in a source with no other error. At its name.
pub const UNUSED_VARIABLE: Code = Code("E3012");
/// A function with a result can reach its end. At the function's name.
pub const MISSING_RETURN: Code = Code("E3013");
/// Strict: a field without `export` is used outside its type. At the field's name.
pub const UNEXPORTED_FIELD: Code = Code("E3014");
/// A type lacks a method or an associated type of an interface that it lists, or a method has the
/// wrong signature. A method inherited through `extends` is marked `(from Base)`. At the type's
/// name.
pub const INCOMPLETE_CONFORMANCE: Code = Code("E3016");
/// A type argument does not satisfy a `where` clause. At the name of the alias.
pub const UNSATISFIED_CONSTRAINT: Code = Code("E3017");
/// A literal or an assignment names a field that its type lacks. At the field's name.
pub const UNKNOWN_FIELD: Code = Code("E3018");
/// A `let` variable or an immutable field is passed to a parameter that the function assigns to, or
/// such a variable is the receiver of a method that changes a standard collection or a string. At
/// the call.
pub const IMMUTABLE_ARGUMENT: Code = Code("E3019");
/// An enum declares a case twice. At the later case.
pub const DUPLICATE_CASE: Code = Code("E3030");
/// Two cases of an enum have one raw value. At the later case.
pub const DUPLICATE_RAW_VALUE: Code = Code("E3031");
/// The raw values of an enum differ in type. At the case.
pub const MIXED_RAW_VALUES: Code = Code("E3032");
/// An enum has no such case. At the name.
pub const UNKNOWN_CASE: Code = Code("E3034");
/// A call has too many arguments, lacks one, or has an unknown or repeated label. At the name of
/// the function.
pub const ARGUMENT_COUNT: Code = Code("E3036");
/// `throw`, or `try` without `otherwise`, in a function that does not throw. At the keyword.
pub const CANNOT_THROW: Code = Code("E3054");
/// `try` stands before something that cannot throw. At the `try`.
pub const NEEDLESS_TRY: Code = Code("E3055");
/// A throwing function is called without `try`. At the name of the function.
pub const MISSING_TRY: Code = Code("E3057");
/// An `otherwise` gives no value, or one of the wrong type, or an error of one type is passed on
/// as another. At the `try`.
pub const ERROR_MISMATCH: Code = Code("E3059");
/// A type alias is declared twice. At the later name.
pub const DUPLICATE_ALIAS: Code = Code("E3061");
/// Every element of a pure function's tuple is discarded. Strict: any result of a pure function
/// is. At the statement.
pub const PURE_RESULT_DISCARDED: Code = Code("E3064");
/// Strict: the result of an impure function is dropped without `_ =`. At the statement.
pub const RESULT_UNUSED: Code = Code("E3065");
/// Values of a union are compared with `==` or `!=`. At the comparison.
pub const UNION_COMPARISON: Code = Code("E3066");
/// A variable is assigned to itself, or `_ =` discards something other than a call. At the
/// statement.
pub const NO_EFFECT: Code = Code("E3067");
/// `is` compares values that are not references. At the comparison.
pub const IDENTITY_OF_PRIMITIVE: Code = Code("E3068");
/// `==` or `!=` compares a type that is not `Equatable`. At the comparison.
pub const NOT_EQUATABLE: Code = Code("E3069");
/// A pattern writes `Type.case` for `case`. At the pattern.
pub const QUALIFIED_CASE: Code = Code("E3075");
/// Strict: a type's literal stands outside the type. At the literal.
pub const FOREIGN_LITERAL: Code = Code("E3076");
/// Strict: a `var` is never changed. Reported like [`UNUSED_VARIABLE`]. At its name.
pub const NEVER_REASSIGNED: Code = Code("E3077");
/// Strict: a `var` is initialised with a reference that a `let` variable holds. At its name.
pub const MUTABLE_ALIAS: Code = Code("E3078");
/// A pattern discards every associated value of its case. At the pattern.
pub const NEEDLESS_BINDINGS: Code = Code("E3081");
/// The block of an `if`, `else`, `while`, `for` or `otherwise` has no statement. At the block.
pub const EMPTY_BLOCK: Code = Code("E3082");
/// A `try` block calls nothing that throws. At the `try`.
pub const NEEDLESS_TRY_BLOCK: Code = Code("E3083");
/// The handler of a `try` block does not `match` on its error. At the handler.
pub const UNMATCHED_ERROR: Code = Code("E3084");
/// A bare case name belongs to several of the errors of a `try` block. At the pattern.
pub const AMBIGUOUS_CASE: Code = Code("E3085");
/// A literal leaves a field without a value. At the literal.
pub const FIELD_NOT_INITIALIZED: Code = Code("E3086");
/// A value has no such field or method, or only through an extension whose `where` clause it does
/// not satisfy. At the name.
pub const UNKNOWN_MEMBER: Code = Code("E4006");
/// An alias, an interface or the type of a variable is defined in terms of itself, or a type, a
/// chain of definitions, a search for a conformance or the copies of functions pass their limit. At
/// the definition or the use.
pub const UNBOUNDED: Code = Code("E9004");

// Traps, raised by `eval`.

/// The program uses up its budget of steps, memory or output. At the operation under way.
pub const OUT_OF_BUDGET: Code = Code("E9101");
