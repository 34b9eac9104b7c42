version: 1

suites:
  - paths: [spec/brim, cases/brim]
    lang: brim
    normative: [draft]
