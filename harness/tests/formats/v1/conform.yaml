version: 1
suites:
  - paths: [spec.md]
    lang: toy
    phase: check
    impl: ./puppet
    dialect: native
    overlay: overlay.yaml
    features: [extra]
    timeout: 30s
    normative: [draft]
implementations:
  short: "stdin:sh"
  long:
    lang: toy
    parse: sh -n {file}
    eval: ["cp {file} program", {run: "sh {dir}/program", rejects: [1, 70]}]
    extension: sh
    env: {LC_ALL: C}
    variables: {edition: "1"}
    rejects: 2
    diagnostics: '^(?<file>[^:]+): (?<line>\d+): (?<message>.*)$'
    replace: [{text: a, with: b}, {regex: c+, with: d}]
    features: [extra]
    version: echo 1
    baseline: baseline.yaml
dialects:
  mine:
    tags: [toy]
    phase: eval
    words: ignore
    separator: "--"
    followers:
      output: output
      errors: {is: errors, regex: '(?<code>E\d+)', line-offset: -1}
      stderr: {is: stderr, matching: trimmed}
    name-comment: "test:"
    skip-comment: "skip:"
    file-marker: "# file:"
    bare: skip
    any-exit: true
    replace: {text: "→", with: "\t"}
