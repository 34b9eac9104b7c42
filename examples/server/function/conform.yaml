suites:
  - {paths: [spec.md], lang: json, impl: [python, node]}
implementations:
  python: "server:python3 -B library.py"
  node: "server:node library.cjs"
