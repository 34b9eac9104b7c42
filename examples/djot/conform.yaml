# djot.js's tests: input, a line of `.`, and output. Letters on the fence are options.
version: 1

suites:
  - {paths: [sample.test], dialect: djot, impl: djot}

dialects:
  djot:
    extends: commonmark
    tags: [djot, ""]
    glob: "*.test"
    replace: [] # `→` stands for itself here, and not for a tab.
    rules:
      - is: case
        variables:
          format: "{{ 'astpretty' if 'a' in info else 'html' }}"
          positions: "{{ '-p' if 'p' in info }}"
      - {match: {text: '(?s)^!$.*^\.$'}, words: 'ignore="it needs a Lua filter"'}

implementations:
  djot: "stdin:djot -q -t {format} {positions}"
