# The examples of the CommonMark spec, and of specs derived from it.
tags: [example]
words: ignore
separator: "."
bare: error
replace:
  - {text: "→", with: "\t"}
