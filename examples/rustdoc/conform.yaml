# Runs the Rust examples of a book on rustc. In this folder, `conform` runs the sample; from
# anywhere, `conform book/src --config path/to/this/conform.yaml` runs a book.
version: 1

suites:
  - paths: [sample.md]
    dialect: rustdoc
    impl: rustc
    timeout: 2m

implementations:
  rustc:
    extension: rs
    # An attribute such as `edition2021` overrides this for its block.
    variables: {edition: "2024"}
    # The first step alone is the `check` phase. The dialect fills {emit} and {crate}.
    eval:
      - rustc --edition {edition} --emit={emit} {crate} -o program {file}
      # A panic exits with 101, and a `main` that returns an error with 1.
      - run: "{dir}/program"
        rejects: [1, 101]
    version: rustc --version
