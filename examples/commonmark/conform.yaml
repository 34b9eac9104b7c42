# Runs a CommonMark-style spec on two implementations. In this folder:
#
#   conform                       the sample beside this file
#   conform path/to/spec.txt      the real spec
version: 1

suites:
  - paths: [sample.md]
    dialect: commonmark
    impl: [cmark, cmark-gfm]

implementations:
  cmark:
    command: "stdin:cmark --unsafe"
    version: cmark --version
  cmark-gfm:
    command: "stdin:cmark-gfm --unsafe"
    version: cmark-gfm --version
