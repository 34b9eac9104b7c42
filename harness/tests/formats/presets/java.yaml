# javac, and the `java` beside it, with assertions on. The code of a compiler's diagnostic is its key,
# such as `compiler.err.prob.found.req`, and that of an exception its class, without the package.
lang: java
extension: java
# A public type's file bears its name. Comments and literals are matched only to be passed over, and a
# type that is not indented comes first, since the others may be nested.
stem:
  - '//.*|/\*(?s:.*?)\*/|"""(?s:\\.|.)*?"""|"(?:\\.|[^"\\\n])*"|''\\?.''|^(?:[\w@][^\n{/"]*\s)?public\s+(?:(?:abstract|final|sealed|non-sealed|strictfp)\s+)*(?:class|@?interface|enum|record)\s+(?<stem>[\w$]+)'
  - '//.*|/\*(?s:.*?)\*/|"""(?s:\\.|.)*?"""|"(?:\\.|[^"\\\n])*"|''\\?.''|\bpublic\s+(?:(?:abstract|final|sealed|non-sealed|strictfp|@[\w.]+)\s+)*(?:class|@?interface|enum|record)\s+(?<stem>[\w$]+)'
program: javac
parse: &build "sh -c {build} sh {phase} {file} {pair} {program}"
check: *build
eval:
  - *build
  - "sh -c {launch} sh {file} {program}"
version: "{program} -version"
# An exception's line is that of its first frame outside the JDK's modules.
diagnostics: 'Exception in thread "[^"\n]*" (?:\w+[.$]+)*(?<code>\w+)(?:: (?<message>.*))?(?:(?:\n(?:[^\t\n].*)?)*?(?:\n\tat [^(\n]*/.*)*\n\tat [^/(\n]*\((?<file>[^:\n]+):(?<line>\d+)\))?'
# These exit with 1, though no program ran.
crashes:
  - '^Error: (Could not (find or load main class|create the Java Virtual Machine)|Main method |LinkageError occurred|Unable to initialize main class)'
  - '^(Error occurred during initialization of |# There is insufficient memory for the Java Runtime)'
variables:
  build: |
    phase=$1 file=$2 pair=$3
    shift 3
    set -- "$@" -J-XX:TieredStopAtLevel=1 -J-XX:+UseSerialGC -J-Duser.language=en -J-Dfile.encoding=UTF-8 \
      -encoding UTF-8 -sourcepath ".:${file%/*}" -d classes "$file"
    [ "$phase" != parse ] || set -- "$@" -XDshould-stop.ifError=PARSE -XDshould-stop.ifNoError=PARSE
    said=$("$@" 2>&1)
    status=$?
    [ -z "$said" ] || printf '%s\n' "$said" >&2
    case $status:$said in [01]:*error:\ * | [01]:*warning:\ *) ;; *) exit $status ;; esac
    # javac prints either messages or their keys, so a second run gets the keys.
    { "$@" -XDrawDiagnostics -verbose 2>&1; printf '\n=\n%s\n' "$said"; } |
      phase=$phase file=$file LC_ALL=C awk "$pair" >"$CONFORM_ANSWER" || exit 70
    exit $status
  pair: |
    function quoted(text,   all, at, c) {
      for (at = 1; at <= length(text); at++) {
        c = substr(text, at, 1)
        all = all (c == "\\" || c == "\"" ? "\\" c : c ~ /[\001-\037]/ ? " " : c)
      }
      return "\"" all "\""
    }
    BEGIN { phase = ENVIRON["phase"]; n = 1 }
    !in_words {
      in_words = $0 == "="
      if (/^\[parsing completed|^- compiler\.misc\.verbose\.parsing\.done/) is_parsed = 1
      if (!/^(-|[^:]+:[0-9]+:[0-9]+:) compiler\.(err|warn)\./) next
      match($0, /compiler\.(err|warn)\.[^: ]+/)
      code[++count] = substr($0, RSTART, RLENGTH)
      severity[count] = code[count] ~ /^compiler\.err/ ? "error" : "warning"
      if (!/^- /) { split($0, place, ":"); line[count] = place[2] }
      if (severity[count] == "error" && !is_parsed) phase = "parse"
      next
    }
    n <= count {
      head = (line[n] ? ":" line[n] ": " : "") severity[n] ": "
      at = index($0, head)
      if (line[n] ? !at : at != 1) next
      path = substr($0, 1, at - 1)
      sub(/^\.\//, "", path)
      if (index(path, ENVIRON["PWD"] "/") == 1 && path != ENVIRON["file"]) path = substr(path, length(ENVIRON["PWD"]) + 2)
      found = found (n > 1 ? ",{" : "{") (line[n] ? "\"line\":" line[n] "," : "")
      if (line[n] && path != ENVIRON["file"]) found = found "\"file\":" quoted(path) ","
      found = found "\"severity\":\"" severity[n] "\",\"code\":" quoted(code[n])
      found = found ",\"message\":" quoted(substr($0, at + length(head))) "}"
      n++
    }
    END { print "{\"phase\":\"" phase "\",\"diagnostics\":[" found "]}" }
  launch: |
    name=${1##*/} java=$(command -v "$2")
    java=${java%/*}/java
    [ -x "$java" ] || java=java
    # A class file holds the names of its source and its methods, each after its length.
    main=$(find classes -name '*.class' 2>/dev/null | while IFS= read -r class; do
      LC_ALL=C grep -q "$(printf '\004')main" "$class" && LC_ALL=C grep -qF "$name" "$class" || continue
      LC_ALL=C grep -qF '([Ljava/lang/String;)V' "$class"; printf %s $?
      case $class in */"${name%.*}".class) echo "1$class" ;; *\$*) echo "3$class" ;; *) echo "2$class" ;; esac
    done | sort | sed -n '1{s|^..classes/||;s|\.class$||;s|/|.|g;p;}')
    [ -n "$main" ] || { echo "no class of $name has a method \`main\`; add one, or make this a \`check\` case" >&2; exit 70; }
    exec "$java" -ea -Dfile.encoding=UTF-8 -Dstdout.encoding=UTF-8 -Dstderr.encoding=UTF-8 -cp classes "$main"
