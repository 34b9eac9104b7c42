# The tests of Crafting Interpreters, as they hold for its interpreter in C.
read: files
lang: lox
words: ignore
phase: eval
rejects: {parse: 65, check: 65, eval: 70}
diagnostics:
  - '^\[line (?<line>\d+)\] (?<message>Error.*)'
  # A runtime error is the first line. Its stack trace starts at the line that raised it.
  - '\A(?<message>.+)$(?s:.*?)\[line (?<line>\d+)\](?s:.*)'
  # No case expects anything else.
  - '(?<message>.+)'
rules:
  - {output: "", exact-diagnostics: true}
  - {match: {text: '// (\[(c )?line \d+\] )?Error'}, words: check fail}
  # Otherwise one empty line would be the same as no output.
  - {match: {text: '// expect: ?$'}, matching: bytes}
  - {match: {folder: '^(scanning|expressions)$'}, words: 'ignore="it is for an earlier chapter"'}
  - {match: {folder: '^benchmark$'}, is: nothing}
  - {match: {text: // nontest}, is: nothing}
lines:
  - {regex: '// expect: ?(?<text>.*)', is: output}
  - {regex: '// expect runtime error: (?<text>.+)', is: trap, at: this, matching: exact}
  - {regex: '// (?:\[(?:c )?line (?<line>\d+)\] )?(?<text>Error.*)', is: diagnostic, matching: exact}
