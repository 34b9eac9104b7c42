/*---
description: An `else` needs an `if`.
flags: [noStrict]
negative: {phase: parse, type: SyntaxError}
---*/
fail("this must not run");
else {}
