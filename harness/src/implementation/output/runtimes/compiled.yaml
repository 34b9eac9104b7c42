# What the runtimes of Java, Rust and Go print. `mod.rs` beside this file explains the keys.

# A cause was handled, unless the JVM itself has wrapped it.
- kind: fatal
  sign: ExceptionInInitializerError
  regex: '(?<text>Exception in thread "main" java\.lang\.ExceptionInInitializerError)(?:\n\t.*)*\n(?<more>Caused by: .*(?:\n[^\t\n].*)*)(?:\n\t.*|\nCaused by: .*)*'
- kind: survived
  sign: Exception in thread "
  regex: 'Exception in thread "(?:[^m"\n]|m[^a"\n]|ma[^i"\n]|mai[^n"\n]|main[^"\n])[^"\n]*" .*(?:(?:\n[^\t\n].*)*?(?:\n\t.*|\nCaused by: .*)+)?'
- kind: fatal
  sign: Exception in thread "main"
  regex: '(?<text>Exception in thread "main" .*(?:\n(?:[^\t\n].*)?)*)(?:\t.*)?(?:\n\t.*|\nCaused by: .*)*'
- kind: logged
  sign: "\n\tat "
  regex: '^[\w.$]+(?:: .*)?(?:\n\t.*)*\n\tat .*\((?<file>[^:\n]+):\d+\)(?:\n\t.*|\nCaused by: .*)*'
- kind: survived
  sign: 'Note: '
  regex: '^Note: (?:.* uses? (?:or overrides? a deprecated|unchecked or unsafe|preview)|Recompile with ).*'

# Rust prints a panic before it knows whether anything will catch it.
- kind: fatal
  sign: panicked at
  status: 101
  regex: 'thread ''main''(?: \(\d+\))? panicked at .*(?:(?:\n.+)*?\nnote: (?:run with|Some details).*|\n.*(?:\n .*)*)'
  open: true
- kind: logged
  sign: panicked at
  status: 101
  regex: 'thread ''.*''(?: \(\d+\))? panicked at .*(?:(?:\n.+)*?\nnote: (?:run with|Some details).*|\n.*(?:\n .*)*)'

- kind: fatal
  sign: "\ngoroutine "
  regex: '^(?:panic: .* \[recovered\]\n\t)?(?<text>(?:panic|fatal error): .*(?:\n.+)*)\n\ngoroutine \d+ (?s:.*)'
