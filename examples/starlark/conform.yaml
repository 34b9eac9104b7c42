# The Starlark spec, where `expression  # literal` says that the two are equal.
version: 1

suites:
  - {paths: [sample.md], dialect: starlark, impl: starlark-go}

dialects:
  starlark:
    tags: [python]
    words: ignore
    bare: skip
    rules:
      - before: "def _show(got, want, written): print(written if got == want else repr(got))"
    lines:
      - regex: ^(?<code>(?:"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|[^"'#])+?)\s*#\s*(?<text>.+?)\s*$
        match:
          code: ^[^\s)\]}]
          text: ^(b?"([^"\\]|\\.)*"|b?'([^'\\]|\\.)*'|-?\d[\w.+]*|True|False|None|[\[\](){},:] *| +[\]})])+$
        when: "code.split()[1] != '='"
        is: output
        source: "_show(({{ code }}), ({{ text }}), {{ text | tojson }})"
      # Starlark cannot catch an error, so such a line would end the block.
      - {regex: '^\S.*# error\b.*', is: nothing}

implementations:
  starlark-go: python3 run.py {file}
