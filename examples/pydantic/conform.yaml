# Pydantic's manual. What a block prints stands in `#>` comments, or in a string after the call.
version: 1

suites:
  - {paths: [sample.md], dialect: pydantic, impl: python, timeout: 1m}

dialects:
  pydantic:
    tags: [python, py]
    words: ignore
    mark: 'print("{{ mark }}")'
    rules:
      - {output: "", group: "{{ attrs.group | default('') }}"}
      - {when: "attrs.test is startingwith 'skip'", words: ignore}
      - {when: "attrs.requires and attrs.requires.split('.')[1] | int > 11", words: 'ignore="it needs Python {{ attrs.requires }}"'}
      - {when: tag == 'output', is: nothing}
    lines:
      - {regex: '^ *#> ?(?<text>.*?) *$', is: output}
      - regex: '^(?<indent> *)"""\n(?<text>(?s:.*?))^ *"""$'
        match: {previous: '^ *(print\(.*|\)( +#.*)?|#>.*|""")$'}
        is: output
        text: "{{ text.replace(indent, '', 1).replace('\n' ~ indent, '\n') }}"

implementations:
  python:
    preset: python
    preload: [pydantic.root_model, pydantic.dataclasses, pydantic.networks, pydantic.plugin._loader]
    env: {PYDANTIC_ERRORS_INCLUDE_URL: "false"}
    replace: {regex: '(?m) +$', with: ""}
