//! The stable codes of the lexer (`ELEX`) and the parser (`ESYN`, `WSYN`). Each error rejects in
//! the parse phase.

use conform_ref_common::Code;

/// A character that starts no token, such as `#` or `@` on its own.
pub const UNKNOWN_CHARACTER: Code = Code("ELEX001");
/// A string with no closing quote on its line.
pub const UNTERMINATED_STRING: Code = Code("ELEX002");
/// An escape other than `\n \t \r \0 \\ \' \" \$` or a `\u{HEX}` of one to six digits that names a
/// Unicode scalar.
pub const INVALID_ESCAPE: Code = Code("ELEX003");
/// A rune that is empty, holds several scalars, or has no closing quote on its line.
pub const INVALID_RUNE: Code = Code("ELEX004");
/// A number with no digits, a digit outside its base, an underscore that is not between digits, or
/// an unknown suffix.
pub const MALFORMED_NUMBER: Code = Code("ELEX005");
/// An integer that does not fit in 64 bits.
pub const INTEGER_TOO_LARGE: Code = Code("ELEX006");
/// A source that is not UTF-8, or is longer than the implementation reads.
pub const UNREADABLE_SOURCE: Code = Code("ELEX007");

/// A token that the grammar does not allow where it stands, when no other code fits.
pub const UNEXPECTED_TOKEN: Code = Code("ESYN001");
/// A bracket that is never closed. It is reported at the opening bracket.
pub const UNCLOSED_DELIMITER: Code = Code("ESYN002");
/// A comma after a comma, as in `list{1,,}`, or before the first element.
pub const EXTRA_COMMA: Code = Code("ESYN003");
/// A comma in a list with no elements, as in `list{,}`.
pub const COMMA_IN_EMPTY_LIST: Code = Code("ESYN004");
/// A union constructor with no variant: `Reply|{}`.
pub const UNION_WITHOUT_VARIANT: Code = Code("ESYN005");
/// A union constructor with several variants: `Reply|{ Good = 1, Error = "no" }`.
pub const UNION_WITH_SEVERAL_VARIANTS: Code = Code("ESYN006");
/// A union constructor with a trailing comma: `Reply|{ Good = 1, }`.
pub const UNION_TRAILING_COMMA: Code = Code("ESYN007");
/// `scrutinee =>` with no arm after it.
pub const MATCH_WITHOUT_ARMS: Code = Code("ESYN008");
/// A chain of operators that do not associate: `a < b < c` or `a == b != c`.
pub const CHAINED_COMPARISON: Code = Code("ESYN009");
/// A rest pattern that is not the last element: `(..front, last)`.
pub const MISPLACED_REST: Code = Code("ESYN010");
/// A module header that is not first, or an export, import, type or service inside a block.
pub const MISPLACED_DECLARATION: Code = Code("ESYN011");
/// Member access on a literal: `1.size`.
pub const MEMBER_OF_LITERAL: Code = Code("ESYN012");
/// A function type that names some of its parameters only: `(a :i32, str) i32`.
pub const MIXED_PARAMETERS: Code = Code("ESYN013");
/// A shape such as `%{ … }` used as a type anywhere but directly after `:=`.
pub const ANONYMOUS_SHAPE: Code = Code("ESYN014");
/// A service with a body, which is outside the scope of this implementation.
pub const SERVICE_BODY: Code = Code("ESYN015");
/// Nesting, or a chain of operators, beyond the implementation's limit.
pub const TOO_DEEP: Code = Code("ESYN016");
/// `|{` under `core.union-plus-and-amp`, without `legacy-union`.
pub const OLD_UNION_SIGIL: Code = Code("ESYN017");
/// `+ {` where `+{` is meant, under `core.union-plus-and-amp`.
pub const SPLIT_UNION_SIGIL: Code = Code("ESYN018");

/// `+` between protocols, under `core.union-plus-and-amp`.
pub const OLD_SEPARATOR: Code = Code("WSYN001");
