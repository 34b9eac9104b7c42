# Runs an mdBook as `mdbook test` does. Includes need no setting. In this folder, `conform` runs
# the sample; in a book's, `conform src --config path/to/this/conform.yaml` runs that book.
version: 1

suites:
  - {paths: [src], dialect: rustdoc, impl: rustc, timeout: 2m}

implementations:
  rustc:
    preset: rustc
    variables: {edition: "2024"}
