//! The catalogue of check errors, warnings and traps. Each entry says what the code means and,
//! after "At", where its primary span points.

use conform_ref_common::Code;

// Names and bindings.

/// A value's name is not bound here. At the name.
pub const UNKNOWN_NAME: Code = Code("ENAM001");
/// A type's name is not declared. At the name.
pub const UNKNOWN_TYPE: Code = Code("ENAM002");
/// One scope, parameter list or pattern binds a name twice. At the second binding.
pub const DUPLICATE_BINDING: Code = Code("ENAM003");
/// A type name is declared twice, or is that of a built-in type. At the later name.
pub const DUPLICATE_TYPE: Code = Code("ENAM004");
/// `^name = …` writes to a constant. At the name.
pub const NOT_MUTABLE: Code = Code("ENAM005");
/// A function header never gets its body, or another binding has no value. At the name.
pub const MISSING_BODY: Code = Code("ENAM006");
/// A binding in a block hides an earlier constant of an enclosing scope. Parameters and pattern
/// binders may do so. At the inner name.
pub const SHADOWED_CONSTANT: Code = Code("ENAM007");

// Modules.

/// `<<` exports a name that the module does not declare. At the name.
pub const UNKNOWN_EXPORT: Code = Code("EMOD001");
/// `<<` exports a mutable binding or an import. At the name.
pub const INVALID_EXPORT: Code = Code("EMOD002");
/// `main` is a function with parameters or generic parameters. At the name.
pub const INVALID_MAIN: Code = Code("EMOD003");

// Types.

/// An expression has another type than its place needs; two nominal types of one shape are
/// different types. At the expression.
pub const MISMATCH: Code = Code("ETYP001");
/// Nothing determines a type, as with `?{}` or a literal's parameter with no context. At the
/// expression or parameter.
pub const UNDETERMINED: Code = Code("ETYP002");
/// A type gets the wrong number of type arguments. At the type.
pub const TYPE_ARITY: Code = Code("ETYP003");
/// An alias is defined in terms of itself. At the use that closes the cycle.
pub const RECURSIVE_ALIAS: Code = Code("ETYP004");
/// A type would have to contain itself. At the expression.
pub const INFINITE_TYPE: Code = Code("ETYP005");
/// An operator does not apply to its operand's type; `==` does not apply to functions. At the
/// operation.
pub const INVALID_OPERAND: Code = Code("ETYP006");
/// An integer literal is outside its type's range. At the literal.
pub const LITERAL_RANGE: Code = Code("ETYP007");
/// `:>` cannot be shown to keep the value: only widening, or a literal that fits, is allowed.
/// At the conversion.
pub const INVALID_CONVERSION: Code = Code("ETYP008");
/// A constructor's sigil does not fit its type, as in `User#{…}` for a struct. At the type name.
pub const WRONG_CONSTRUCTOR: Code = Code("ETYP009");
/// A protocol is used as the type of a value. At the type.
pub const MISPLACED_TYPE: Code = Code("ETYP010");

// Functions.

/// The callee is not a function. At the callee.
pub const NOT_CALLABLE: Code = Code("EFUN001");
/// A call has too few or too many arguments. At the call.
pub const ARGUMENT_COUNT: Code = Code("EFUN002");
/// A function literal has another number of parameters than its type. At the literal.
pub const PARAMETER_COUNT: Code = Code("EFUN003");
/// A mutable function has a combined header.
pub const MUTABLE_COMBINED: Code = Code("EFUN004");
/// A function literal gives a parameter a type.
pub const TYPED_PARAMETER: Code = Code("EFUN005");

// Generics.

/// A generic parameter's name is repeated. At the second.
pub const DUPLICATE_GENERIC: Code = Code("EGEN001");
/// A constraint or implements list repeats a protocol. At the second.
pub const DUPLICATE_PROTOCOL: Code = Code("EGEN002");
/// A constraint or implements list names something that is not a protocol. At the name.
pub const UNKNOWN_PROTOCOL: Code = Code("EGEN003");
/// Neither arguments nor context determine a generic parameter. At the function's name in the
/// call, or at the constructor.
pub const CANNOT_INFER: Code = Code("EGEN004");
/// A generic parameter does not occur in its function's signature or its data type's
/// definition. Protocols and services are exempt. At the parameter.
pub const UNUSED_GENERIC: Code = Code("EGEN005");
/// The arguments of a call or constructor give one generic parameter two types. At the later
/// argument.
pub const CONFLICTING_INFERENCE: Code = Code("EGEN006");
/// A type argument does not satisfy its parameter's constraint. At the type, the constructor, or
/// the function's name in the call.
pub const UNSATISFIED_CONSTRAINT: Code = Code("EGEN007");

// Named tuples.

/// A tuple constructor or pattern has the wrong number of elements. At the whole of it.
pub const TUPLE_ARITY: Code = Code("ETUP001");

// Lists.

/// Nothing determines the element type of `list{}`. At the constructor.
pub const UNTYPED_EMPTY_LIST: Code = Code("ELST001");
/// `..rest` stands in a pattern whose value is not a list. At the rest.
pub const MISPLACED_REST: Code = Code("ELST002");

// Structs.

/// A constructor, pattern or `.member` names a field that the type lacks. At the name.
pub const UNKNOWN_FIELD: Code = Code("ESTR001");
/// A constructor leaves fields out; the message names them. At the constructor.
pub const MISSING_FIELD: Code = Code("ESTR002");
/// A declaration, constructor or pattern repeats a field, or a protocol a method. At the second.
pub const DUPLICATE_FIELD: Code = Code("ESTR003");

// Unions.

/// A constructor or pattern names a variant that the union lacks. At the name.
pub const UNKNOWN_VARIANT: Code = Code("EUNI001");
/// A constructor or `Variant()` pattern omits the variant's payload. A bare `Variant` pattern
/// matches any payload. At the variant's name.
pub const MISSING_PAYLOAD: Code = Code("EUNI002");
/// A constructor or pattern gives a payload to a variant that has none. At the variant's name.
pub const SURPLUS_PAYLOAD: Code = Code("EUNI003");
/// A declaration repeats a variant. At the second.
pub const DUPLICATE_VARIANT: Code = Code("EUNI004");

// Flags.

/// A constructor or pattern names a flag that the type lacks. At the name.
pub const UNKNOWN_FLAG: Code = Code("EFLG001");
/// A declaration, constructor or pattern repeats a flag. At the second.
pub const DUPLICATE_FLAG: Code = Code("EFLG002");
/// A pattern both requires and forbids a flag; the message names it. At the second mention.
pub const CONTRADICTORY_FLAGS: Code = Code("EFLG003");
/// A pattern mixes bare and signed flags. At the first that differs from the pattern's first.
pub const MIXED_FLAGS: Code = Code("EFLG004");
/// A declaration has more flags than its `uN` has bits. At the first that does not fit.
pub const TOO_MANY_FLAGS: Code = Code("EFLG005");
/// The carrier of a flags type is not `u8`, `u16`, `u32` or `u64`. At the carrier.
pub const INVALID_CARRIER: Code = Code("EFLG006");

// Options and results.

/// Postfix `?` is applied to what is not an option, or `!` to what is not a result. At the
/// propagation.
pub const INVALID_PROPAGATION: Code = Code("EOPT001");
/// The enclosing function does not return an option (for `?`) or a result (for `!`), or there
/// is none. At the propagation.
pub const PROPAGATION_CONTEXT: Code = Code("EOPT002");

// Patterns.

/// A pattern's form cannot match the value's type. At the pattern, or its offending element.
pub const PATTERN_MISMATCH: Code = Code("EPAT001");
/// Some value matches no unguarded arm; the message names what is missing. At the scrutinee.
pub const NOT_EXHAUSTIVE: Code = Code("WPAT001");
/// The unguarded arms before an arm match everything that it does. At the arm's pattern.
pub const UNREACHABLE_ARM: Code = Code("WPAT002");

/// A name in a pattern binds the value, but seems meant for a variant or a boolean. At the name.
pub const DOUBTFUL_BINDER: Code = Code("WPAT003");

// Scope and limits.

/// The construct is outside this implementation's scope: members of imports, methods of
/// protocols and services, decimal literals. At the construct.
pub const UNSUPPORTED: Code = Code("EUNS001");
/// A type is too large or too deeply nested to check. At the first such expression or type.
pub const TYPE_TOO_LARGE: Code = Code("ELIM001");
/// A match has too many combinations of patterns to analyse. At the scrutinee.
pub const MATCH_TOO_COMPLEX: Code = Code("ELIM002");

// Traps, raised by evaluation.

/// No arm matches the value. At the scrutinee.
pub const NO_MATCHING_ARM: Code = Code("ERUN001");
/// Arithmetic leaves its type's range. At the operation.
pub const OVERFLOW: Code = Code("ERUN002");
/// The divisor of `/` or `%` is zero. At the operation.
pub const DIVISION_BY_ZERO: Code = Code("ERUN003");
/// Calls nest too deeply. At the call.
pub const TOO_DEEP: Code = Code("ERUN004");
/// The program uses up its budget of steps, memory or output. At the operation under way.
pub const OUT_OF_BUDGET: Code = Code("ERUN005");
/// A function reads a top-level value before its binding has run. At the name.
pub const UNBOUND_YET: Code = Code("ERUN006");
