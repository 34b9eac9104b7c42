version: 1

suites:
  - paths: [spec/brim, cases/brim]
    lang: brim
    normative: [draft]
  - paths: [cases/brim]
    lang: brim
    dialect: native-files
  - paths: [spec/silk, cases/silk]
    lang: silk
  - paths: [spec/argon, cases/argon]
    lang: argon
  - paths: [spec/maxon, cases/maxon]
    lang: maxon
