# ty's mdtest suite. A section is one case of several files, whose comments expect diagnostics.
version: 1

suites:
  - {paths: [sample.md], dialect: mdtest, impl: ty}

dialects:
  mdtest:
    tags: [py, pyi]
    words: ignore
    phase: check
    rules:
      - {merge: section, exact-diagnostics: true}
      - {when: "tag in ['py', 'pyi']", words: "file=mdtest_snippet.{{ tag }}"}
      - {when: tag == 'toml', is: nothing}
      - {match: {label: '\A`(?<name>[^`]+)`:\z'}, is: case, words: "file={{ name }}"}
      - {when: "nearby | selectattr('tag', 'eq', 'toml') | list", words: 'ignore="it needs settings"'}
    lines:
      - &error {regex: '# error: *(?<column>\d+)? *(\[(?<code>[\w-]+)\])? *("(?<text>[^#]*)")?', is: diagnostic, at: next, severity: any}
      - <<: *error
        regex: '# revealed: *(?<type>[^#]*[^#\s])'
        text: "Revealed {{ 'MRO: ' ~ type if type is startingwith '(<class' else 'type: `' ~ type ~ '`' }}"
        code: revealed-type
        matching: exact

implementations:
  ty:
    check: >-
      ty check {dir} --output-format concise --python-version 3.10 --python-platform linux --warn all --exit-zero
      --ignore undefined-reveal --ignore missing-override-decorator --ignore experimental-syntax
      --ignore unsound-return-statement --ignore unsound-yield
    diagnostics: '^(?<file>[^:]+):(?<line>\d+):(?<column>\d+): (?<severity>\w+)\[(?<code>[\w-]+)\] (?<message>.*)'
