# Lines by which a block shows that it states its own output.
- regex: '^>>> \S'
  what: a `>>>` prompt
  remedy: put the source in one block, and what it prints in an `output` block
  tags: [python, python3, py, pycon]
  is-common: true
- regex: '^\$ \S.*\n[^$\n]'
  what: a `$` prompt with output
  remedy: put the commands in one block, and what they print in an `output` block
  tags: [sh, bash, zsh, shell, console, shell-session]
  is-common: true
- regex: '\A(?s:.+)\n\.\n'
  what: a line of `.`
  remedy: if that parts a source from its output, use `--dialect commonmark` and the tag `example`
  tags: [example]
