version: 1
cases:
  "*::crashes": timeout=20s
  stored::stored::overlaid:
    words: eval
    before: echo first
    after: echo last; echo note >&2
    stdin: middle
    output: "first\n...\nlast"
    stderr: note
    matching: pattern
