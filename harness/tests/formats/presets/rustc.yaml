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
  build: |
    phase=$1 file=$2 emit=$3 crate=$4
    shift 4
    # Only an unstable option stops after the parser. No other run has those turned on.
    parse() { RUSTC_BOOTSTRAP=1 "$@" -Zunpretty=normal "$file" >/dev/null; }
    if [ "$phase" = parse ]; then parse "$@"; exit; fi
    said=$("$@" --emit="$emit" $crate -o program "$file" 2>&1)
    status=$?
    if [ "$status$crate" = 1 ] && printf '%s\n' "$said" | grep -q '^error\[E0601\]'; then
      said=$("$@" --emit="$emit" --crate-type=lib -o library "$file" 2>&1)
      status=$?
    fi
    [ -z "$said" ] || printf '%s\n' "$said" >&2
    [ $status = 1 ] || exit $status
    parse "$@" 2>/dev/null
    case $? in
      0) echo check ;;
      1) echo parse ;;
      *) exit 70 ;;
    esac >"$CONFORM_ANSWER"
    exit 1
