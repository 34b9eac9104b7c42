#!/bin/sh
# Compiles a case for `preset:java`, and tells `conform` the phase and the diagnostics.
# Arguments: PHASE FILE AWK_PROGRAM JAVAC...
phase=$1 file=$2 pair=$3
shift 3

# These options make javac start sooner. A JVM refuses a second choice of collector.
set -- "$@" -J-XX:TieredStopAtLevel=1
case "${JAVA_TOOL_OPTIONS-} ${_JAVA_OPTIONS-}" in
  *-XX:+Use*GC*) ;;
  *) set -- "$@" -J-XX:+UseSerialGC ;;
esac
set -- "$@" -J-Duser.language=en -J-Dfile.encoding=UTF-8 -encoding UTF-8 \
  -sourcepath ".:${file%/*}" -d classes "$file"
if [ "$phase" = parse ]; then
  set -- "$@" -XDshould-stop.ifError=PARSE -XDshould-stop.ifNoError=PARSE
fi

messages=$("$@" 2>&1)
status=$?

# The JVM announces options that it takes from the environment. That says nothing of the case.
case $messages in
  *'Picked up '*)
    messages=$(printf '%s\n' "$messages" | LC_ALL=C sed -E '/^(NOTE: )?Picked up [A-Z_]+: /d')
    ;;
esac
[ -z "$messages" ] || printf '%s\n' "$messages" >&2
case $status:$messages in
  [01]:*'error: '* | [01]:*'warning: '*) ;;
  *) exit $status ;;
esac

# javac prints either messages or their keys, so a second run gets the keys.
{
  "$@" -XDrawDiagnostics -verbose 2>&1
  printf '\n=\n%s\n' "$messages"
} | phase=$phase file=$file LC_ALL=C awk "$pair" >"$CONFORM_ANSWER" || exit 70
exit $status
