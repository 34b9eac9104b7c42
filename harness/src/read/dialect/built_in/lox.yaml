# The tests of Crafting Interpreters, as they hold for its interpreter in C.
read: files
lang: lox
words: ignore
phase: eval
rules:
  - {output: "", exact-diagnostics: true}
  - {match: {text: '// (\[(c )?line \d+\] )?Error'}, words: check fail}
  - {match: {folder: '^(scanning|expressions)$'}, words: 'ignore="it is for an earlier chapter"'}
  - {match: {folder: '^benchmark$'}, is: nothing}
  - {match: {text: // nontest}, is: nothing}
lines:
  - {regex: '// expect: ?(?<text>.*)', is: output}
  - {regex: '// expect runtime error: (?<text>.+)', is: trap, at: this, matching: exact}
  - {regex: '// (?:\[(?:c )?line (?<line>\d+)\] )?(?<text>Error.*)', is: diagnostic, matching: exact}
