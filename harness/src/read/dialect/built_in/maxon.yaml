# The tests in Maxon's specs.
tags: [maxon]
words: ignore
phase: eval
bare: skip
any-exit: true
name-comment: "test:"
skip-comment: "disabled-test:"
file-marker: "// --- file:"
followers:
  exitcode: exit
  stdout: {is: output, matching: trimmed}
  stderr: {is: stderr, matching: trimmed}
  maxoncstderr:
    is: errors
    regex: '^error (?<code>\w+):(?: \S.*?:(?<line>[0-9]+):[0-9]+:)?'
    line-offset: -1
