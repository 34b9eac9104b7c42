# A POSIX shell; `program: bash` chooses another. A shell checks nothing but the syntax, so `check` is `parse`.
lang: [sh, bash, shell]
extension: sh
program: sh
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
  # dash cannot say its version, but the package that it came in can.
  identify: |
    own=${BASH_VERSION:+bash $BASH_VERSION}${ZSH_VERSION:+zsh $ZSH_VERSION}${KSH_VERSION-}
    [ -z "$own" ] || { echo "$own"; exit; }
    path=$(readlink -f "$0" 2>/dev/null) || path=$0
    echo "${path##*/}" $(dpkg-query -W -f '${Version}' "${path##*/}" 2>/dev/null)
