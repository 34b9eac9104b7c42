# Lines by which a block shows that it was written for a dialect.
- dialect: pycon
  regex: '^(?:[-*+>] |[0-9]+[.)] )?>>> \S'
  what: a `>>>` prompt
  tags: [python, python3, py, pycon]
  is-common: true
- dialect: console
  regex: '^\$ \S.*\n[^$\n]'
  what: a `$` prompt with output
  tags: [sh, bash, zsh, shell, console, shell-session]
  is-common: true
- dialect: commonmark
  regex: '\A(?s:.+)\n\.\n'
  what: a line of `.`
  tags: [example]
- dialect: falderal
  regex: '^\| .*\n[=?]( |$)'
  what: a line of `|` before one of `=` or `?`
  tags: []
