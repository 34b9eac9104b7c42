# A POSIX shell, and bash for `bash` blocks. With a `program` of your own, that runs them all.
# A shell checks nothing but the syntax, so `check` is `parse`.
lang: [sh, bash, shell]
extension: sh
program: sh
programs: {bash: bash}
parse: &read
  - {run: "{program} -n {file}", rejects: [1, 2]}
check: *read
eval: "{program} {file}"
# The shell's own errors end with 1 or 2, and a command that cannot be run with 126 or 127.
rejects: [1, 2, 126, 127]
version: "{program} -c {identify}"
diagnostics:
  # After a syntax error, bash quotes the line.
  - '^[^\s:]+: line \d+: `.*''$'
  - '^(?<file>[^\s:]+): (?:line )?(?<line>\d+): (?:(?<severity>warning): )?(?<message>.*)$'
crashes: '^malloc: .*assertion botched'
variables:
  identify: include(sh-version.sh)
