suites:
  - paths: [spec.md]
    lang: python
    impl: "server:python3 adapter.py"
