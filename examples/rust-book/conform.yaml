# Runs an mdBook as `mdbook test` does. Includes need no setting. In this folder, `conform` runs
# the sample; in a book's, `conform src --config path/to/this/conform.yaml` runs that book.
version: 1

suites:
  - {paths: [src], dialect: rustdoc, impl: rustc, timeout: 2m}

implementations:
  rustc:
    extension: rs
    variables: {edition: "2024"}
    eval:
      - rustc --edition {edition} --emit={emit} {crate} -o program {file}
      - {run: "{dir}/program", rejects: [1, 101]}
    version: rustc --version
