# What many languages have, and so what a parser may have gained or lost without its grammar.
# In each list the commonest come first.

# The forms of tokens. A text has every form whose pattern it matches, and is named by the first.
# In `texts`, a double quote also stands for the quote of the grammar's own strings.
forms:
  - { name: a long number, pattern: '^\d(\d{9}|\w{15})', texts: ['12345678901234567890123'] }
  - { name: a hexadecimal number, pattern: '^0[xX]', texts: ['0x1F', '0x1f', '0X1F'] }
  - { name: a binary number, pattern: '^0[bB]', texts: ['0b1'] }
  - { name: an octal number, pattern: '^0[oO]', texts: ['0o7'] }
  - { name: a number with a fraction, pattern: '^[\d_]*\.(\d|$)', texts: ['1.5', '1.', '.5'] }
  - { name: a number with an underscore, pattern: '^\d.*_', texts: ['1_000', '1_', '0x1_F'] }
  - { name: a number with an exponent, pattern: '^[\d._]+[eE]', texts: ['1e5', '1.5e3', '1E5', '1e-5', '1.5e+3'] }
  - { name: a number with a leading zero, pattern: '^0\d', texts: ['007'] }
  - { name: a number with a suffix, pattern: '^([1-9][\d._]*|0[\d._]+)[a-df-zA-DF-Z]', texts: [1L, 1u, 1f, 1n, 1u8, 1i32, 1.5f] }
  - { name: a number with a sign, pattern: '^[-+]\d', texts: ['-1', '+1'] }
  - { name: a string in triple quotes, pattern: '^(""".|''''''.)', texts: ['"""a"""'] }
  - { name: a string with a prefix, pattern: '^[A-Za-z]["'']', texts: ['r"a"', 'f"a"', 'b"a"'] }
  - { name: an escape in a string, pattern: '(?s)^\w?["''`].*\\', texts: ['"\n"', '"\""', '"\\"', '"\t"', '"\q"', '"\0"', '"\x41"', '"\u0041"', '"\u{41}"'] }
  - { name: a line end in a string, pattern: '^\w?["''`].*\n', texts: ["\"a\nb\""] }
  - { name: a character outside ASCII, pattern: '[^\x00-\x7f]', texts: ['"é"', é] }
  - { name: a string in single quotes, pattern: '^''', texts: ["'a'", "'ab'", "''"] }
  - { name: a string in back quotes, pattern: '^`', texts: ['`a`'] }
  - { name: a string in double quotes, pattern: '^"', texts: ['"a"', '""', '"a b"'] }
  - { name: a name with an underscore, pattern: '^([A-Za-z]\w*)?_\w*$', texts: [a_b, _a, _] }
  - { name: a name with a digit, pattern: '^[A-Za-z_]\w*\d\w*$', texts: [a1] }
  - { name: a name with a capital, pattern: '^([a-z_]\w*)?[A-Z]\w*$', texts: [Ab, aB] }

# In a shape, `x` is a name, WORD is each of `words`, BODY is a statement, and BLOCK is each of
# `blocks`. A final `;` is left out where the grammar's statements have none. A shape that has one
# of `marks` is tried only if the grammar has that mark too.
marks: ['{', end, begin, then]
blocks: ['{ BODY }', 'do BODY end', 'then BODY end', 'BODY end', 'begin BODY end', ': BODY']

statements:
  - words: [while, if, unless, until]
    shapes: [WORD x BLOCK, WORD ( x ) BLOCK, WORD x do BLOCK, WORD x then BLOCK]
  - words: [return, print, assert, import, throw, raise, yield, del, delete, defer, goto, use, echo, puts, global, read, include, require]
    shapes: [WORD x ;, WORD ( x ) ;, WORD "a" ;, 'WORD x , x ;']
  - words: [break, continue, pass, return, skip, exit, halt, next]
    shapes: [WORD ;, WORD x ;]
  - words: [let, var, const, local, val, set, type]
    shapes: [WORD x = x ;, WORD x ;, 'WORD x : x = x ;', 'WORD x := x ;', WORD mut x = x ;, 'WORD x , x = x , x ;']
  - words: [for, foreach]
    shapes:
      - WORD x in x BLOCK
      - WORD ( x in x ) BLOCK
      - WORD ( ; ; ) BLOCK
      - WORD ( x = x ; x ; x = x ) BLOCK
      - WORD x = x , x BLOCK
      - WORD x = x to x BLOCK
      - WORD x in x .. x BLOCK
  - words: [loop, do, repeat, forever, try, defer]
    shapes:
      - WORD BLOCK
      - WORD BLOCK while x ;
      - WORD BLOCK while ( x ) ;
      - WORD BLOCK until x ;
      - WORD BODY until x ;
      - WORD x BLOCK
      - WORD BLOCK catch x BLOCK
      - WORD BLOCK catch ( x ) BLOCK
      - WORD BLOCK catch BLOCK
      - WORD BLOCK except BLOCK
      - WORD BLOCK finally BLOCK
  - words: [fn, def, func, function, fun, proc]
    shapes: [WORD x ( ) BLOCK, WORD x ( x ) BLOCK, 'WORD x ( x : x ) BLOCK', WORD x ( ) -> x BLOCK, WORD x ( x = x ) BLOCK]
  - words: [else]
    shapes:
      - if x BLOCK WORD BLOCK
      - if ( x ) BLOCK WORD BLOCK
      - if x then BODY WORD BODY end
      - while x BLOCK WORD BLOCK
  - words: [elif, elseif, elsif]
    shapes: [if x BLOCK WORD x BLOCK, if ( x ) BLOCK WORD ( x ) BLOCK, if x then BODY WORD x then BODY end]
  - words: [struct, class, enum, module, match, switch, case, with]
    shapes: ['WORD x { }', WORD x BLOCK, 'WORD ( x ) { }', 'WORD x { x }', WORD x as x BLOCK]
  - words: ['=', '+=', '-=', '*=', '/=', '%=', ':=', '<-']
    shapes: [x WORD x ;, x = x WORD x ;, 'x [ x ] WORD x ;', x . x WORD x ;, 'x , x WORD x , x ;']
  - words: ['++', '--']
    shapes: [x WORD ;]
  - words: [';']
    shapes: [WORD, BODY WORD, '{ BODY }']
  - words: ['//', '#', '--', ';', '%']
    shapes: [BODY WORD a b c]
  - words: ['/* a b */', '(* a b *)']
    shapes: [WORD BODY]

operands:
  - words: ['+', '-', '*', '/', '%', '**', '==', '!=', '<', '<=', '>', '>=', '&&', '||', and, or, '^', '&', '|', '<<', '>>', '..', '//', in, is, '=', '~=', '<>', '===', '++', '??', '|>', '->', '=>', '::', '.', mod, div, xor, as]
    shapes: [x WORD x, x WORD x WORD x]
  - words: ['-', '!', not, '+', '~', '&', '*', '#', '$', '@', '++', typeof, new, await]
    shapes: [WORD x, WORD WORD x]
  - words: ['true', 'false', nil, 'null', none, self, this, '( x )', '[ ]', '[ x ]', '{ }', '( )', '( x , x )', '{ x : x }', '{ "a" : x }', '{ x = x }']
    shapes: [WORD]
  - words: ['( )', '( x )', '[ x ]', '? x : x', '[ x : x ]', '?', '!', '++', '( x = x )', '( x : x )', if x else x, '{ }']
    shapes: [x WORD]
  - words: [fn, function, func, fun, lambda]
    shapes: [WORD ( x ) BLOCK, 'WORD x : x', WORD ( x ) => x]
  - words: [if]
    shapes: [WORD x then x else x, 'WORD x { x } else { x }']

# Signs that a language gains or loses together, and that therefore give one finding.
families:
  - ['+=', '-=', '*=', '/=', '%=']
  - ['==', '!=', '<', '<=', '>', '>=']
  - ['<<', '>>']
  - ['++', '--']
  - ['&&', '||']
  - [and, or]
  - ['true', 'false']
