version: 1

suites:
  - paths: [spec/brim, cases/brim]
    lang: brim
    normative: [draft]
    impl: [reference, grammar]
  - paths: [cases/brim]
    lang: brim
    dialect: native-files
    impl: [reference, grammar]
  - paths: [spec/silk, cases/silk]
    lang: silk
  - paths: [spec/argon, cases/argon]
    lang: argon
  - paths: [spec/maxon, cases/maxon]
    lang: maxon

implementations:
  grammar:
    lang: brim
    grammar:
      from: spec/brim
      start: program
      skip: '[ \t\r]+|--.*'
      tokens:
        NAME: '[_\p{XID_Start}]\p{XID_Continue}*'
    baseline: cases/brim/beyond-the-grammar.yaml
