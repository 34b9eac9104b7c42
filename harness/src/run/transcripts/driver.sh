# shellcheck shell=sh
# Runs the commands of a shell transcript. They are put under this text, each in this form:
#
#   {
#   COMMAND
#   } 7<"/dev/null$({ _conform_report MARK input; } >/dev/null 2>&1)"
#
# No statement stands between two commands, since any would change `$?`, `$_` or `PIPESTATUS`, and
# would show under `set -x`. The report is made while the shell works out a redirection, which also
# hides the reports' descriptor from the command.

# As on a terminal, both streams go to one place, in the order in which they are written.
exec 7>&1 2>&1

# Only an interactive bash expands aliases unasked.
# shellcheck disable=SC3044
[ -z "${BASH_VERSION-}" ] || shopt -s expand_aliases

# Writes a mark, an event, the status of the last command and the name by which the shell complains.
# It ends with that status, since the shell takes its own `$?` from a command substitution.
_conform_report() {
  set -- "$1" "$2" "$?"
  command printf '%s %s %s %s\n' "$1" "$2" "$3" "$0" >&7
  return "$3"
}
