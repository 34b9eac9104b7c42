# Files with front matter, two variants, a prelude and features.
dialects:
  variants:
    read: files
    lang: js
    words: ignore
    phase: eval
    front: ["/*---", "---*/"]
    variants: [default, strict]
    rules:
      - {prelude: [harness/assert.js, harness/sta.js]}
      - {when: variant == 'strict', before: '"use strict";'}
      - {when: front.features, words: "feature={{ front.features[0] }}"}
      - {when: front.negative, words: "{{ front.negative }} error=E1"}
      - {when: "variant == 'strict' and front.once", is: nothing}
