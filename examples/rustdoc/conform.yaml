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
    preset: rustc
    # An attribute such as `edition2021` overrides this for its block.
    variables: {edition: "2024"}
