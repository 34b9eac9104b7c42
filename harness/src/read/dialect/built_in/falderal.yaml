# Falderal's tests: indented runs of marked lines. A run with an unmarked line is prose.
tags: [falderal]
indented: true
split: '^\s*$'
words: ignore
phase: eval
bare: error
rules:
  - {is: nothing}
  - {match: {text: '\A(?:[|+=?](?: .*)?\n)+\z'}, is: case}
  - {match: {text: '^(?:=>|==>|===>|\?>|\?\?>|\?\?\?>)(?: .*)?\n\z'}, is: case}
  - {matching: lines}
lines:
  - {regex: '^\|(?: |$)(?<text>.*)', is: source}
  - {regex: '^(?:\+|<={1,3})(?: |$)(?<text>.*)', is: stdin}
  - {regex: '^(?:=|={1,3}>)(?: |$)(?<text>.*)', is: output}
  - {regex: '^(?:\?|\?{1,3}>)(?: |$)(?<text>.*)', is: error}
