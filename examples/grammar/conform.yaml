# A spec that has no compiler yet. Its own `ebnf` blocks run its examples.
version: 1

suites:
  - paths: [spec]
    lang: tally
    impl: grammar

implementations:
  grammar:
    grammar:
      start: program
      skip: '\s+|#.*'
      # The spec leaves these two to prose.
      tokens:
        NAME: '[a-z_]\w*'
        NUMBER: '[0-9]+'
