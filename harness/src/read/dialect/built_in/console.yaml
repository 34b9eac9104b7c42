# Shell transcripts. A block is one shell, which runs its `$` commands. As on a terminal, both
# streams are shown, and an exit status only where a command prints it.
tags: [sh, console, shell, shell-session, sh-session, shellsession, bash, terminal, text, ""]
words: ignore
phase: eval
any-exit: true
mark: '_status=$?; echo {{ mark }}; (exit $_status) && :'
rules:
  - {when: "not text.startswith('$ ') and '\n$ ' not in text", is: nothing}
  - {before: exec 2>&1, filename: case.sh}
lines:
  - regex: '^\$ (?<text>(?:.*\\\n)*.*(?:\n>(?: .*)?$)*)'
    is: prompt
    text: "{{ (text ~ '\n') | replace('\n>\n', '\n> \n') | replace('\n> ', '\n') }}"
  - {regex: '^\$$', is: nothing}
  - {regex: '.*', is: output}
