# Falderal's tests: indented runs of marked lines. A run with an unmarked line is prose.
tags: [falderal]
indented: true
split: '^\s*$'
words: ignore
phase: eval
bare: error
rules:
  - {is: nothing}
  - match: {text: '^\|.*\n[=?]'}
    warning: this is no test, since one of its lines has no mark and a space; mend that line, or part it off
  - {match: &marked {text: '\A(?:[|+=?](?: .*)?\n)+\z'}, is: case, warning: ""}
  - {match: {text: '^(?:=>|==>|===>|\?>|\?\?>|\?\?\?>)(?: .*)?\n\z'}, is: case, warning: ""}
  # Input with no program is for the program before it.
  - {match: {text: '\A\+(?: .*)?\n(?:[+=?](?: .*)?\n)+\z'}, words: continue}
  - match: {text: '\A(?:\+(?: .*)?\n)+(?:\?(?: .*)?\n)+\z'}
    words: ignore="a test that expects an error needs a program of its own"
  - {matching: lines}
lines:
  # Where a test ends in an arrow, these four signs are part of its program.
  - {regex: '^\|(?: |$)(?<message>.*)', match: *marked, is: source}
  - {regex: '^\+(?: |$)(?<message>.*)', match: *marked, is: stdin}
  - {regex: '^=(?: |$)(?<message>.*)', match: *marked, is: output}
  - {regex: '^\?(?: |$)(?<message>.*)', match: *marked, is: error}
  - {regex: '^<={1,3}(?: |$)(?<text>.*)', is: stdin}
  - {regex: '^={1,3}>(?: |$)(?<text>.*)', is: output}
  - {regex: '^\?{1,3}>(?: |$)(?<text>.*)', is: error}
