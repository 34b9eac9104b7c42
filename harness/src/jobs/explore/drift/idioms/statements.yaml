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
