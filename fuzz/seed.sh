#!/bin/sh
# Fills fuzz/corpus from this repository's own cases. Needs jq.
# Usage, from the repository's root: fuzz/seed.sh [CONFORM]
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
texts '.documents[].markdown | scan("```+[a-z]+ (.+)")[]' | seed words
{
    texts '.documents[].markdown | split("\n## ")[] | "## " + .'
    find spec cases examples harness/tests -name '*.md' -exec sh -c \
        'for file; do head -n 80 "$file"; printf "\0"; done' sh {} +
} | seed dialects
