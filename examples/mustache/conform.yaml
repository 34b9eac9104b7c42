# The Mustache spec: YAML lists of a template, its data, and the exact text that it gives.
version: 1

suites:
  - {paths: [sample.yml, sample-lambdas.yml], dialect: mustache, impl: [chevron, mustache.js]}

dialects:
  mustache:
    read: records
    lang: mustache
    glob: "*.yml"
    each: tests
    words: ignore
    rules:
      - name: "{{ name }}"
        source: "{{ template }}"
        stdin: "{{ {'data': data, 'partials': partials or {}} | tojson }}"
        matching: bytes
        output: "{{ expected }}"
      - {when: "'lambdas' in stem", words: 'ignore="its data is code"'}

implementations:
  chevron: python3 ./render.py {file}
  # It finds the library as Node does: in a `node_modules` above it, or on NODE_PATH.
  mustache.js: node ./render.js {file}
