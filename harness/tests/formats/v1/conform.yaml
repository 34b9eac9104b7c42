version: 1
suites:
  - paths: [spec.md]
    lang: toy
    phase: check
    impl: ./puppet
    features: [extra]
    timeout: 30s
    normative: [draft]
