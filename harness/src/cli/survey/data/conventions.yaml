# The built-in dialects that a survey tries, besides `native`. Of two that read as much, the first wins.
page-dialects:
  # Each of its cases claims that it runs, and so counts although it states no result.
  - {name: rustdoc, every-case-claims: true, needs-main-tag: true}
  # To save time, a dialect with `signs` is tried only on the files that hold one of them.
  - {name: pycon, signs: [">>>", testcode], bare-cases-count: true, implementation: "preset:python"}
  - {name: maxon, needs-main-tag: true, bare-cases-count: true}
  - {name: commonmark, signs: ["\n.\n"], any-tag: true, shape: "stdin:./my-renderer"}
  - {name: falderal, signs: ["  | ", "  => ", "\t| "]}
  - name: console
    signs: ["$ "]
    implementation: "sh {file}"
    often-illustrates: true
    variant: {key: indented, comment: Blocks that are indented by four spaces are transcripts too.}
file-dialects:
  - name: test262
    every-case-claims: true
    landmark: harness/assert.js
    caveat: Its asynchronous tests need a function `print`, which Node lacks. examples/test262 has a host that adds it.
  - {name: lox}
  - {name: golden, runs-every-file: true}
  - {name: native-files}

# Files that may be pages of prose with examples, besides Markdown and what a dialect's `glob` names.
page-extensions: [txt, text, test, doctest, adoc, qmd, rmd, myst, mkd, mdown]
prose-extensions: [rst, adoc, html, tex, org]
data-extensions: [json, jsonl, ndjson, yaml, yml]

# The tags of commands, data, grammars and pictures, which pages on any subject have.
incidental-tags: [abnf, bash, bat, bnf, cmd, console, css, csv, diff, dockerfile, dot, ebnf, example, fish,
  grammar, html, http, ini, json, json5, jsonc, jsonl, log, make, makefile, markdown, math, md, mermaid,
  patch, peg, powershell, ps1, pycon, regex, sh, shell, shell-session, shellsession, stdout, svg, terminal,
  toml, tree, xml, yaml, yml, zsh]

# Pages that are about a project, and no part of its specification.
front-pages: [readme, changelog, changes, contributing, history, news, license, security]

# Folders that hold other people's code or a build's products.
foreign-folders: [__pycache__, _build, bower_components, dist, site-packages, third_party, third-party,
  vendor, venv]

# A folder with one of these words in its name is likely to hold tests.
test-words: [test, tests, testdata, testsuite, testcases, spec, specs, case, cases, suite, suites, fixture,
  fixtures, golden, goldens, examples, samples, conformance, compliance, corpus, vectors, regress, e2e, t]
