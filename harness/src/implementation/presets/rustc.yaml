# rustc. A panic has the code `panic`. A source with no `main` is checked as a library.
lang: [rust, rs]
extension: rs
program: rustc
parse: &build "sh -c {build} sh {phase} {file} {emit} {crate} {program} --edition {edition}"
check: *build
eval:
  - *build
  # A panic exits with 101, and a `main` that returns an error with 1.
  - {run: "{dir}/program", rejects: [1, 101]}
# The script writes to the case's folder, and a version manager chooses by the project's.
starts-in: project
version: "{program} --version"
diagnostics:
  - '^(error: aborting due to|warning: \d+ warnings? emitted).*'
  - '^(?<severity>error|warning)(?:\[(?<code>\w+)\])?: (?<message>.*)(?:(?:\n {7,}[^\s|=-].*)*\n *--> (?<file>.+):(?<line>\d+):(?<column>\d+)$)?'
  - 'thread ''.*''(?: \(\d+\))? (?<code>panic)ked at (?<file>.+):(?<line>\d+):(?<column>\d+):\n(?<message>.*)'
# These exit with 1 and say nothing of the source.
crashes:
  - '^error: (Unrecognized option|argument for `--|unknown (codegen|unstable) option|linker `.*` not found)'
  - '^error(\[E0463\]: can.t find crate for `(std|core)`|: [Ee]rror loading target specification)'
variables:
  # The dialect `rustdoc` sets these three for each block.
  edition: "2024"
  emit: link
  crate: ""
  build: include(rustc-build.sh)
