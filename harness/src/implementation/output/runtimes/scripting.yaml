# What Node, the shells, Perl, Ruby and Lua print. `mod.rs` beside this file explains the keys.

# Node quotes the line that threw, and ends with its version. Of the error's properties, which
# follow its stack, `cause` was handled.
- kind: fatal
  sign: "\nNode.js v"
  regex: '^\S.*:\d+\n.*\n[ \t]*\^*\n+(?<text>.*(?:\n.*)*?)(?:(?:\n    (?:at |\.\.\. ).*)+(?<more>(?:\n  (?:[^\s\[c]|c[^a]).*|\n  \[errors\].*(?:\n   .*)*)*)(?s:.*?))?\n+Node\.js v.*'
- kind: survived
  sign: '(node:'
  regex: '^\(node:\d+\) .*Warning: .*(?:\n\(Use `.*)?'
- kind: logged
  sign: "\n    at "
  regex: '^\S.*(?:\n    at .*)*?\n    at .*?(?<file>[^\s(]+):\d+:\d+\)?\n    at (?:Module\._compile|ModuleJob\.run) .*(?:\n  .*)*(?:\n\})?'
- kind: logged
  sign: "\n    at "
  regex: '^.*Error\b.*(?:\n    at .*)+(?:\n  .*)*(?:\n\})?'

# A shell goes on after most errors, so only one that nothing follows can have ended it.
- kind: fatal
  sign: not found
  status: 127
  regex: '^(?<file>[^\s:]+\.(?:sh|bash|shell)): (?:line )?\d+: .*: (?:command )?not found$'
- kind: fatal
  sign: 'sh: '
  regex: '^(?<text>(?:\S+sh: (?:eval: )?line \d+: (?:syntax error|unexpected|conditional).*\n)*?[^\s:]+\.(?:sh|bash): (?:eval: )?(?:line )?\d+: .*)(?:\n\S+sh: (?:eval: )?line \d+: `.*'')?\s*\z'
- kind: logged
  sign: 'sh: '
  regex: '^(?<file>[^\s:]+\.(?:sh|bash)): (?:line )?\d+: .*'

# Perl's `die` and `warn` print alike.
- kind: logged
  sign: ' line '
  regex: '^\S.* at \S+ line \d+(?:, <\S*> \w+ \d+)?\.$'

# Ruby prints an exception's causes under it.
- kind: survived
  sign: '#<Thread:'
  regex: '^#<Thread:.* terminated with exception.*\n.*(?:\n\t.*)*'
- kind: fatal
  sign: ':in '
  regex: '^(?<text>\S+:\d+:in .*: .* \([\w:]+\)(?:\n[^\t\n:]*$)*)(?:\n\t.*|\n\S+:\d+:in .*)*'

- kind: fatal
  sign: 'stack traceback:'
  regex: '^(?<text>\S*lua[\w.-]*: .*(?:\n.*)*?)\nstack traceback:(?:\n\t.*)*'
