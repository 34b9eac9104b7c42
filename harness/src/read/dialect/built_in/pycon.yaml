# Python's interactive transcripts, with the meaning that its doctest gives them. Each block with
# prompts is a case, and the blocks of a document share one interpreter.
transcript: python
tags: [python]
glob: "*.{md,markdown,mdx,rst}"
indented: true
words: ignore
phase: eval
rules:
  - is: nothing
  - match: {text: '^[ \t]*>>>($|[^>])'}
    is: case
    group: document
    filename: case.py
  - when: "tag in ['pycon', 'python', 'py'] and '>>>' not in text.replace('>>>>', '')"
    match: {text: '\A\s*(>>|>>>>|> > >) \S'}
    warning: this block is not run, since its prompt is not `>>> `; write that
  # Sphinx's `.. testcode::` is a block with this fence too. Its other directives then count as well.
  - {when: "info.startswith('{testcode}')", is: case, group: document, filename: case.py}
