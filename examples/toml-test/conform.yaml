# toml-test for TOML 1.0. A decoder reads a file's bytes, and prints typed JSON or refuses them.
version: 1

suites:
  - {paths: [sample], dialect: toml-test, impl: tomllib}

dialects:
  toml-test:
    read: files
    lang: toml
    words: ignore
    manifest: files-toml-1.0.0
    rules:
      - {when: "folders | select('in', ['valid', 'invalid']) | last == 'invalid'", words: parse fail}
      - when: "folders | select('in', ['valid', 'invalid']) | last != 'invalid'"
        output: {file: "{{ stem }}.json"}
        matching: same-value

comparators:
  same-value: python3 ./same_value.py {expected} {actual}

implementations:
  # Status 65 tells a refusal from an exception of any other kind.
  tomllib: {lang: toml, command: "stdin:python3 ./decode.py", rejects: 65}
