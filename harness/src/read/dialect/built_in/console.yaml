# Shell transcripts. A block is one shell, which runs its `$` commands. As on a terminal, both
# streams are shown, and an exit status only where a command prints it.
transcript: shell
tags: [sh, console, shell, shell-session, sh-session, shellsession, bash, terminal, text, ""]
words: ignore
phase: eval
rules:
  - {when: "not text.startswith('$ ') and '\n$ ' not in text", is: nothing}
  - when: "tag not in ['sh', 'bash', 'shell', 'text', ''] and not text.startswith('$ ') and '\n$ ' not in text"
    match: {text: '^(?: +\$|\S*[\w~\])] ?[$#%>]|[%#>❯]) \S|\A\$[a-z./]|^\$[\t\x{a0}]\S'}
    warning: this block is not run, since its prompt is not `$ ` at the margin; write that, or copy the dialect
  - {filename: case.sh}
