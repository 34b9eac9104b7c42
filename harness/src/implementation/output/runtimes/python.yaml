# What Python prints about an exception or a warning. `mod.rs` beside this file explains the keys.

# These never end the main thread.
- kind: survived
  sign: Traceback (most
  regex: '(?:Exception in thread .*:|Exception ignored .*|^Process .*:|^Task exception was never retrieved\n.*)\nTraceback \(most recent call last\):\n(?: .*\n)+.*(?:\n\n(?:During handling|The above).*\n\nTraceback .*\n(?: .*\n)+.*)*'
- kind: survived
  sign: 'Warning: '
  regex: '^\S.*:\d+: \w*Warning: .*(?:\n  .*)?'

# An uncaught exception has passed through the outermost frame. Those that were handled on the way
# to it are printed above it.
- kind: fatal
  sign: Exception Group Traceback
  regex: '  \+ Exception Group Traceback .*\n  \|   File .*, in (?:<module>|_run_module_as_main)\n(?:  \|  .*\n)*(?<text>.*(?:\n +[|+].*)*)'
- kind: logged
  sign: Exception Group Traceback
  regex: '  \+ Exception Group Traceback .*\n  \|   File "(?<file>[^"\n]*)".*(?:\n +[|+].*)*'
- kind: logged
  sign: 'ERROR:'
  regex: '^ERROR:[\w.]+:.*\nTraceback \(most recent call last\):\n  File "(?<file>[^"\n]*)".*\n(?: .*\n)*.*'
- kind: fatal
  sign: Traceback (most
  regex: 'Traceback \(most recent call last\):\n  File .*, in (?:<module>|_run_module_as_main)\n(?: .*\n)*(?<text>.*)'
  open: true
- kind: logged
  sign: Traceback (most
  regex: 'Traceback \(most recent call last\):\n  File "(?<file>[^"\n]*)".*\n(?: .*\n)*.*'
