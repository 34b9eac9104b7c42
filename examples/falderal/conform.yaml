# Falderal's tests need no more than `--dialect falderal --impl 'PROGRAM {file}'`. A config can add
# that, as in Falderal, other statuses than 1 are errors too.
version: 1

suites:
  - {paths: [sample.md], dialect: falderal, impl: sh}

implementations:
  sh: {command: "sh {file}", rejects: [1, 2]}
