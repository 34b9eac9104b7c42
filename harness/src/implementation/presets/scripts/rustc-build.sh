#!/bin/sh
# Builds a case for `preset:rustc`, and tells `conform` whether `parse` or `check` rejected it.
# Arguments: PHASE FILE EMIT CRATE_OPTIONS RUSTC...
phase=$1 file=$2 emit=$3 crate=$4
shift 4

# This runs in the project, where rustc must leave nothing, not even the report of its own crash.
folder=${CONFORM_FOLDER:-.}
export RUSTC_ICE=0

# Only an unstable option stops after the parser. No other run has those turned on.
parse() {
  RUSTC_BOOTSTRAP=1 "$@" -Zunpretty=normal "$file" >/dev/null
}

if [ "$phase" = parse ]; then
  parse "$@"
  exit
fi

# shellcheck disable=SC2086 # $crate holds no option, or several.
messages=$("$@" --emit="$emit" $crate -o "$folder/program" "$file" 2>&1)
status=$?

# E0601 means that there is no `main`, so the source is checked as a library.
if [ $status = 1 ] && [ -z "$crate" ] && printf '%s\n' "$messages" | grep -q '^error\[E0601\]'; then
  messages=$("$@" --emit="$emit" --crate-type=lib -o "$folder/library" "$file" 2>&1)
  status=$?
fi
[ -z "$messages" ] || printf '%s\n' "$messages" >&2
[ $status = 1 ] || exit $status

# The source was rejected. If the parser accepts it, that happened in `check`.
parse "$@" 2>/dev/null
case $? in
  0) echo check ;;
  1) echo parse ;;
  *) exit 70 ;;
esac >"$CONFORM_ANSWER"
exit 1
