# The shapes of expressions, written as in `statements.yaml`.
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
