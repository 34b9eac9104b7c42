# javac, and the `java` beside it, with assertions on. The code of a compiler's diagnostic is its key,
# such as `compiler.err.prob.found.req`, and that of an exception its class, without the package.
lang: java
extension: java
# A public type's file bears its name. Comments and literals are matched only to be passed over, and a
# type that is not indented comes first, since the others may be nested.
# A `main` outside all braces makes the file a class, which cannot be called `case`.
stem:
  - '\A(?:[^{}]|\{(?:[^{}]|\{(?:[^{}]|\{(?:[^{}]|\{(?:[^{}]|\{(?:[^{}]|\{(?:[^{}])*\})*\})*\})*\})*\})*\})*?^(?:\w[\w ]* )?void\s+(?<stem>main)\s*\('
  - '//.*|/\*(?s:.*?)\*/|"""(?s:\\.|.)*?"""|"(?:\\.|[^"\\\n])*"|''\\?.''|^(?:[\w@][^\n{/"]*\s)?public\s+(?:(?:abstract|final|sealed|non-sealed|strictfp)\s+)*(?:class|@?interface|enum|record)\s+(?<stem>[\w$]+)'
  - '//.*|/\*(?s:.*?)\*/|"""(?s:\\.|.)*?"""|"(?:\\.|[^"\\\n])*"|''\\?.''|\bpublic\s+(?:(?:abstract|final|sealed|non-sealed|strictfp|@[\w.]+)\s+)*(?:class|@?interface|enum|record)\s+(?<stem>[\w$]+)'
  - '\A(?:[^{}]|\{(?:[^{}]|\{(?:[^{}]|\{(?:[^{}]|\{(?:[^{}]|\{(?:[^{}]|\{(?:[^{}])*\})*\})*\})*\})*\})*\})*?\bvoid\s+(?<stem>main)\s*\('
program: javac
parse: &build "sh -c {build} sh {phase} {file} {pair} {program}"
check: *build
eval:
  - *build
  - "sh -c {launch} sh {file} {main} {program}"
version: "{program} -version"
# An exception's line is that of its first frame outside the JDK's modules.
diagnostics: 'Exception in thread "[^"\n]*" (?:\w+[.$]+)*(?<code>\w+)(?:: (?<message>.*))?(?:(?:\n(?:[^\t\n].*)?)*?(?:\n\tat [^(\n]*/.*)*\n\tat [^/(\n]*\((?<file>[^:\n]+):(?<line>\d+)\))?'
# These exit with 1, though no program ran.
crashes:
  - '^Error: (Could not (find or load main class|create the Java Virtual Machine)|Main method |LinkageError occurred|Unable to initialize main class)'
  - '^(Error occurred during initialization of |# There is insufficient memory for the Java Runtime)'
variables:
  build: include(java-build.sh)
  pair: include(java-pair.awk)
  main: include(java-main.awk)
  launch: include(java-launch.sh)
