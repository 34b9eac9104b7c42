#!/bin/sh
# Fills fuzz/corpus from this repository's own files. Needs jq.
# Usage, from the repository's root: fuzz/seed.sh [CONFORM]
# The backticks in single quotes are Markdown's fences.
# shellcheck disable=SC2016
set -eu

conform=${1:-target/debug/conform}
cases=$("$conform" list --json)

# Writes each NUL-terminated text on standard input as a seed of the target $1.
seed() {
    mkdir -p "fuzz/corpus/$1"
    split -t '\0' -l 1 -a 5 -d - "fuzz/corpus/$1/seed-"
    truncate -s -1 "fuzz/corpus/$1"/seed-*
}

# Prints what the jq filter $1 takes from the list of cases.
texts() {
    printf %s "$cases" | jq -j "[$1] | unique[] + \"\u0000\""
}

for language in brim silk argon maxon; do
    texts ".cases[] | select(.language == \"$language\") | .source" | seed $language
done
texts '.cases[].source | select(test("(--|//)~"))' | seed annotations

# Prints each tracked file that the patterns match, ended by a NUL.
files() {
    git ls-files -z -- "$@" | xargs -0 sh -c 'for file; do cat "$file"; printf "\0"; done' sh
}

# Prints what the jq filter $1 takes from each tracked file that the further patterns match.
parts() {
    filter=$1
    shift
    files "$@" | jq -Rsj "[split(\"\u0000\")[] | $filter] | unique[] + \"\u0000\""
}

# The line between the files of one input.
cut='
%%%%
'
# Short Rust strings that hold a line end: the tests' own documents, configs and records.
strings='scan("\"((?:[^\"\\\\\n]|\\\\.)*)\"")[] | select(contains("\\n")) | try ("\"\(.)\"" | fromjson)'
tests=harness/tests/cli

parts 'scan("(?:```+[a-z]+[ ,]|<!-- conform: )(.+)")[] | rtrimstr(" -->")' '*.md' | seed words

{
    # Whole chapters are slow and much alike, so the start of each stands for it.
    parts '.[:1500]' '*.md' 'examples/*/sample.test'
    parts "$strings"' | select(test("```|~~~|>>> |^    "))' "$tests/*.rs"
} | seed dialects

{
    files 'cases/*.brim' 'examples/*/sample/*' 'examples/*/sample.yml'
    parts "$strings" "$tests/*/records.rs" "$tests/*files.rs" "$tests/*/conventions.rs"
    parts "$strings"' | select(test("// (expect|Error|\\[line)|/\\*---"))' "$tests/*.rs"
} | seed readers

{
    for config in $(git grep -l '^dialects:' 'examples/*/conform.yaml'); do
        sample=$(git ls-files "${config%/*}/sample*" | tail -n 1)
        printf '%s%s%s\0' "$(sed -n '/^dialects:/,/^[a-z]/p' "$config" | sed '1!{/^[a-z]/d}')" \
            "$cut" "$(head -c 1500 "$sample")"
    done
    for dialect in harness/src/read/dialect/built_in/*.yaml; do
        for sample in examples/commonmark/sample.md examples/falderal/sample.md \
            examples/pydantic/sample.md examples/test262/sample/test/stray-else.js; do
            printf 'dialects:\n own:\n%s%s%s\0' "$(sed '/^ *#/d; s/^/  /' "$dialect")" \
                "$cut" "$(head -c 1000 "$sample")"
        done
    done
    parts 'scan("(?s)```yaml\n(.*?)```")[] | select(contains("dialects:"))
        + "%%%%\n```toy\n1 // => 1\n```\n\nPrints:\n\n```\n1\n```\n"' 'docs/*.md'
} | seed rules

grammars='scan("(?s)```[ae]bnf\n(.*?)```")[]'
{
    parts "$grammars" '*.md'
    parts "$strings"' | select(contains("="))' 'harness/grammar/*.rs'
} | seed productions

# The first character chooses the settings.
parts "$strings"' | select(contains(" = ")) | ("0", "1", "3") + . + "\n%%%%\na (b, 1)\n  a\n"' \
    'harness/grammar/tests/*.rs' | seed recogniser

# The target calls its files `a`, `b` and `sub/c`.
listing=$(cat examples/rust-book/listings/range.rs)
{
    printf '%s%s%s\0' "$(sed 's|\.\./listings/range\.rs|a|' examples/rust-book/src/tides.md)" \
        "$cut" "$listing"
    grep -oh '{{#[a-z_]* [^}]*}}' docs/cases.md "$tests/reading/includes.rs" |
        sed -E 's/ [^:} ]+/ a/; s/:(NAME|[a-z]+)/:range/' | sort -u | while read -r directive; do
        printf '```rust\n%s\n```\n%s%s\0' "$directive" "$cut" "$listing"
        printf '```brim\n{{#include b}}\n```\n%s%s%s%s%s%s\0' "$cut" "$listing" \
            "$cut" '{{#include sub/c}}' "$cut" "$(echo "$directive" | sed 's| a| ../a|')"
    done
} | seed includes

yaml='scan("(?s)```yaml[^\n]*\n(.*?)```")[]'
formats=harness/tests/formats
{
    files '*conform.yaml'
    parts "$yaml" 'docs/*.md'
    parts "$strings"' | select(test("suites:|implementations:"))' "$tests/*.rs"
} | seed config

{
    files '*overlay*.yaml'
    parts "$yaml"' | select(test("::"))' 'docs/*.md'
    printf '%s%s%s\0' "$(cat "$formats/v1/overlay.yaml")" "$cut" "$(cat "$formats/v1/spec.md")"
    printf 'version: 1\ncases:\n  "spec::a::1": {%s}\n  "spec::c::*": {words: check}\n\0' \
        'words: eval fail' 'before: x, after: y' 'output: x, matching: json' 'stdin: x, error: E1'
} | seed overlays

{
    files "$formats/*/baseline.yaml"
    parts "$strings"' | select(test("failures:"))' "$tests/*.rs"
    for version in v1 v2; do
        printf '%s%s%s\0' "$(cat "$formats/$version/baseline.yaml")" "$cut" "$(cat "$formats/$version/spec.md")"
    done
    printf '\0'
} | seed baselines

{
    jq -cj '., "\u0000"' "$formats/v1/report.json"
    for sample in examples/server/spec.md "$formats/v2/spec.md" examples/*/sample.md; do
        "$conform" "$sample" --config /dev/null --impl 'cat {file}' --report json=- 2>/dev/null |
            jq -cj '.cases |= .[:3] | .documents[].markdown |= .[:400] | ., "\u0000"' || true
    done
} | seed reports

{
    # The first three characters choose the status, the command and the comparison.
    parts "$strings"' | select(test("error|Error|warning|panic")) | ("100", "112", "124") + .' \
        "$tests/implementations/*.rs" "$tests/judging/*.rs" 'harness/src/implementation/output/*.rs'
    parts 'scan("(?m)^\\{\"id\".*") | "000" + .' docs/protocols.md
    for comparison in 0 1 2 3 4 5 6 7 8 9; do
        printf '00%s%s{"a": [1.5, "b"]}\nc 2%s%s{"a": [1.4, "[..]"]}\n...\0' "$comparison" "$cut" "$cut" "$cut"
    done
    printf '100%s%s{"phase":"check","diagnostics":[{"severity":"error","line":1,"message":"no"}]}\0' "$cut" "$cut"
} | seed answers

printed='@ block\n@ input\n@ output\n1\n@ input\n@ exception\nValueError: no\n@ traceback\n  File \"<1>\", line 1\n@ input 127 sh\nsh: 1: x: not found\n@ end 0 sh\n'
parts "$strings"' | select(test(">>> |[$] |testcode")) | . + "\n%%%%\n'"$printed"'"' \
    'harness/tests/*.rs' | seed transcripts
