# The TOML spec, where a comment in a block says that it is invalid.
version: 1

suites:
  - {paths: [sample.md], dialect: toml-spec, impl: tomli}

dialects:
  toml-spec:
    tags: [toml]
    rules:
      # A line that is commented out leaves its block valid, whatever its own comment says.
      - match: {text: '^# (INVALID|DO NOT DO THIS|THIS WILL NOT WORK|THE FOLLOWING IS INVALID)|^[^#\n].*# INVALID'}
        when: tag in ['toml', '']
        is: case
        words: parse fail

implementations:
  # Status 65 tells a refusal from an exception of any other kind.
  tomli: {command: "stdin:python3 load.py", rejects: [65]}
