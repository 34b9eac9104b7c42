//! The catalogue of check errors, warnings and traps. Each entry says what the code means and,
//! after "At", where its primary span points.

// Names and bindings.

/// A value's name is not bound here. At the name.
pub const UNKNOWN_NAME: &str = "ENAM001";
/// A type's name is not declared. At the name.
pub const UNKNOWN_TYPE: &str = "ENAM002";
/// One scope, parameter list or pattern binds a name twice. At the second binding.
pub const DUPLICATE_BINDING: &str = "ENAM003";
/// A type name is declared twice, or is that of a built-in type. At the later name.
pub const DUPLICATE_TYPE: &str = "ENAM004";
/// `^name = …` writes to a constant. At the name.
pub const NOT_MUTABLE: &str = "ENAM005";
/// A function header never gets its body. At the header's name.
pub const MISSING_BODY: &str = "ENAM006";
/// A binding in a block hides a constant of an enclosing scope. Parameters and pattern binders
/// may do so. At the inner name.
pub const SHADOWED_CONSTANT: &str = "ENAM007";

// Modules.

/// `<<` exports a name that the module does not declare. At the name.
pub const UNKNOWN_EXPORT: &str = "EMOD001";
/// `<<` exports a mutable binding or an import. At the name.
pub const INVALID_EXPORT: &str = "EMOD002";
/// `main` is a function with parameters or generic parameters. At the name.
pub const INVALID_MAIN: &str = "EMOD003";

// Types.

/// An expression has another type than its place needs; two nominal types of one shape are
/// different types. At the expression.
pub const MISMATCH: &str = "ETYP001";
/// Nothing determines a type, as with `?{}` or a literal's parameter with no context. At the
/// expression or parameter.
pub const UNDETERMINED: &str = "ETYP002";
/// A type gets the wrong number of type arguments. At the type.
pub const TYPE_ARITY: &str = "ETYP003";
/// An alias is defined in terms of itself. At the use that closes the cycle.
pub const RECURSIVE_ALIAS: &str = "ETYP004";
/// A type would have to contain itself. At the expression.
pub const INFINITE_TYPE: &str = "ETYP005";
/// An operator does not apply to its operand's type; `==` does not apply to functions. At the
/// operation.
pub const INVALID_OPERAND: &str = "ETYP006";
/// An integer literal is outside its type's range. At the literal.
pub const LITERAL_RANGE: &str = "ETYP007";
/// `:>` cannot be shown to keep the value: only widening, or a literal that fits, is allowed.
/// At the conversion.
pub const INVALID_CONVERSION: &str = "ETYP008";
/// A constructor's sigil does not fit its type, as in `User#{…}` for a struct. At the type name.
pub const WRONG_CONSTRUCTOR: &str = "ETYP009";
/// A shape such as `%{…}` stands anywhere but directly after `:=`, or a protocol is used as the
/// type of a value. At the type.
pub const MISPLACED_TYPE: &str = "ETYP010";

// Functions.

/// The callee is not a function. At the callee.
pub const NOT_CALLABLE: &str = "EFUN001";
/// A call has too few or too many arguments. At the call.
pub const ARGUMENT_COUNT: &str = "EFUN002";
/// A function literal has another number of parameters than its type. At the literal.
pub const PARAMETER_COUNT: &str = "EFUN003";

// Generics.

/// A generic parameter's name is repeated. At the second.
pub const DUPLICATE_GENERIC: &str = "EGEN001";
/// A constraint or implements list repeats a protocol. At the second.
pub const DUPLICATE_PROTOCOL: &str = "EGEN002";
/// A constraint or implements list names something that is not a protocol. At the name.
pub const UNKNOWN_PROTOCOL: &str = "EGEN003";
/// Neither arguments nor context determine a generic parameter. At the function's name in the
/// call, or at the constructor.
pub const CANNOT_INFER: &str = "EGEN004";
/// A generic parameter does not occur in its function's signature or its data type's
/// definition. Protocols and services are exempt. At the parameter.
pub const UNUSED_GENERIC: &str = "EGEN005";
/// The arguments of a call or constructor give one generic parameter two types. At the later
/// argument.
pub const CONFLICTING_INFERENCE: &str = "EGEN006";
/// A type argument does not satisfy its parameter's constraint. At the type, the constructor, or
/// the function's name in the call.
pub const UNSATISFIED_CONSTRAINT: &str = "EGEN007";

// Named tuples.

/// A tuple constructor or pattern has the wrong number of elements. At the whole of it.
pub const TUPLE_ARITY: &str = "ETUP001";

// Lists.

/// Nothing determines the element type of `list{}`. At the constructor.
pub const UNTYPED_EMPTY_LIST: &str = "ELST001";
/// `..rest` is not the last element of a list pattern, or the value is no list. At the rest.
pub const MISPLACED_REST: &str = "ELST002";

// Structs.

/// A constructor, pattern or `.member` names a field that the type lacks. At the name.
pub const UNKNOWN_FIELD: &str = "ESTR001";
/// A constructor leaves fields out; the message names them. At the constructor.
pub const MISSING_FIELD: &str = "ESTR002";
/// A declaration, constructor or pattern repeats a field, or a protocol a method. At the second.
pub const DUPLICATE_FIELD: &str = "ESTR003";

// Unions.

/// A constructor or pattern names a variant that the union lacks. At the name.
pub const UNKNOWN_VARIANT: &str = "EUNI001";
/// A constructor or `Variant()` pattern omits the variant's payload. A bare `Variant` pattern
/// matches any payload. At the variant's name.
pub const MISSING_PAYLOAD: &str = "EUNI002";
/// A constructor or pattern gives a payload to a variant that has none. At the variant's name.
pub const SURPLUS_PAYLOAD: &str = "EUNI003";
/// A declaration repeats a variant. At the second.
pub const DUPLICATE_VARIANT: &str = "EUNI004";

// Flags.

/// A constructor or pattern names a flag that the type lacks. At the name.
pub const UNKNOWN_FLAG: &str = "EFLG001";
/// A declaration, constructor or pattern repeats a flag. At the second.
pub const DUPLICATE_FLAG: &str = "EFLG002";
/// A pattern both requires and forbids a flag; the message names it. At the second mention.
pub const CONTRADICTORY_FLAGS: &str = "EFLG003";
/// A pattern mixes bare and signed flags. At the first that differs from the pattern's first.
pub const MIXED_FLAGS: &str = "EFLG004";
/// A declaration has more flags than its `uN` has bits. At the first that does not fit.
pub const TOO_MANY_FLAGS: &str = "EFLG005";
/// The carrier of a flags type is not `u8`, `u16`, `u32` or `u64`. At the carrier.
pub const INVALID_CARRIER: &str = "EFLG006";

// Options and results.

/// Postfix `?` is applied to what is not an option, or `!` to what is not a result. At the
/// propagation.
pub const INVALID_PROPAGATION: &str = "EOPT001";
/// The enclosing function does not return an option (for `?`) or a result (for `!`), or there
/// is none. At the propagation.
pub const PROPAGATION_CONTEXT: &str = "EOPT002";

// Patterns.

/// A pattern's form cannot match the value's type. At the pattern, or its offending element.
pub const PATTERN_MISMATCH: &str = "EPAT001";
/// Some value matches no unguarded arm; the message names what is missing. At the scrutinee.
pub const NOT_EXHAUSTIVE: &str = "WPAT001";
/// The unguarded arms before an arm match everything that it does. At the arm's pattern.
pub const UNREACHABLE_ARM: &str = "WPAT002";

// Scope and limits.

/// The construct is outside this implementation's scope: members of imports, methods of
/// protocols and services, decimal literals. At the construct.
pub const UNSUPPORTED: &str = "EUNS001";
/// A type is too large or too deeply nested to check. At the expression or type.
pub const TYPE_TOO_LARGE: &str = "ELIM001";
/// A match has too many combinations of patterns to analyse. At the scrutinee.
pub const MATCH_TOO_COMPLEX: &str = "ELIM002";

// Traps, raised by evaluation.

/// No arm matches the value. At the scrutinee.
pub const NO_MATCHING_ARM: &str = "ERUN001";
/// Arithmetic leaves its type's range. At the operation.
pub const OVERFLOW: &str = "ERUN002";
/// The divisor of `/` or `%` is zero. At the operation.
pub const DIVISION_BY_ZERO: &str = "ERUN003";
/// Calls nest too deeply. At the call.
pub const TOO_DEEP: &str = "ERUN004";
/// The program uses up its budget of steps or memory. At the operation under way.
pub const OUT_OF_BUDGET: &str = "ERUN005";
/// A function reads a top-level value before its binding has run. At the name.
pub const UNBOUND_YET: &str = "ERUN006";
