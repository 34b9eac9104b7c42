#!/bin/sh
# Runs the class of a compiled case that has `main`, for `preset:java`.
# Arguments: FILE AWK_PROGRAM JAVAC...
name=${1##*/} find_main=$2
java=$(command -v "$3")
java=${java%/*}/java
[ -x "$java" ] || java=java

# Prints two digits and the path of a class file, if it comes from the case's source and declares a
# `main`. Lower digits are better: the usual form of `main` first, then the class that is named
# after the file, and nested classes last.
rank() {
  # A class file holds the names of its source and its methods, each after its length.
  LC_ALL=C grep -q "$(printf '\004')main" "$1" || return
  LC_ALL=C grep -qF "$name" "$1" || return
  form=$(od -An -v -tu1 "$1" | LC_ALL=C awk "$find_main") || return
  case $1 in
    */"${name%.*}".class) echo "${form}1$1" ;;
    *\$*) echo "${form}3$1" ;;
    *) echo "${form}2$1" ;;
  esac
}

main=$(
  find classes -name '*.class' 2>/dev/null |
    while IFS= read -r class; do rank "$class"; done |
    sort | sed -n '1{s|^..classes/||;s|\.class$||;s|/|.|g;p;}'
)
if [ -z "$main" ]; then
  echo "no class of $name has a method \`main\`; add one, or make this a \`check\` case" >&2
  exit 70
fi

# The JVM does not read TMPDIR by itself, and under `--sandbox` it cannot write to /tmp.
set -- ${TMPDIR:+"-Djava.io.tmpdir=$TMPDIR"}

# The JVM announces these variables on standard error, which is the case's own. So their options
# go on the command line. `xargs` splits them at blanks outside quotes, as the JVM does.
options="${JAVA_TOOL_OPTIONS-} ${JDK_JAVA_OPTIONS-} ${_JAVA_OPTIONS-}"
unset JAVA_TOOL_OPTIONS JDK_JAVA_OPTIONS _JAVA_OPTIONS
case $options in
  *[![:space:]]*)
    options=$(printf '%s\n' "$options" | xargs printf '%s\n') || exit 70
    set -f
    IFS='
'
    # shellcheck disable=SC2086 # Each line is one option.
    set -- "$@" $options
    ;;
esac

exec "$java" "$@" -ea -Dfile.encoding=UTF-8 -Dstdout.encoding=UTF-8 -Dstderr.encoding=UTF-8 \
  -cp classes "$main"
