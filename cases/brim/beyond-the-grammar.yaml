# Known failures. `conform --update-baseline` rewrites this file, and keeps each `reason`.
version: 2
failures:
  cases.diagnostics::limits::deep-nesting:
    verdict: fail
    how:
    - accepted
    reason: No production counts how deeply a source nests
    path: diagnostics.md
    lang: brim
    content: 1d60a3c1501181c2-24349ec8-63b2320b
  cases.diagnostics::tokens::integer-beyond-64-bits:
    verdict: fail
    how:
    - accepted
    reason: No production weighs the value of an integer
    path: diagnostics.md
    lang: brim
    content: 652797997703810c-a7eed994-716bee08
  cases.grammar::what-reads-as-an-arm::after-a-name-in-parentheses:
    verdict: fail
    how:
    - accepted
    reason: No production prefers an arm to the body of a function
    path: grammar.md
    lang: brim
    content: c958d1b3febbcdc1-a7eed994-d9db5d38
  cases.grammar::what-reads-as-an-arm::under-another-arm:
    verdict: fail
    how:
    - accepted
    reason: No production compares the columns of arms
    path: grammar.md
    lang: brim
    content: 6188f311b6f491fa-a7eed994-16ef0f92
  cases.hints::arms-out-of-line::arm-to-the-left:
    verdict: fail
    how:
    - accepted
    reason: No production compares the columns of arms
    path: hints.md
    lang: brim
    content: a4f6c67e94444324-a7eed994-8664a36d
  cases.integers::the-range-of-u64::literal-above:
    verdict: fail
    how:
    - accepted
    reason: No production weighs the value of an integer
    path: integers.md
    lang: brim
    content: 73003c5063e4419a-a7eed994-7b0d25c9
  cases.proposal::spacing::lower-case-type-declared-later:
    verdict: fail
    how:
    - accepted
    reason: No production knows whether a name is a type
    path: proposal.md
    lang: brim
    content: 2e605d89ae6b92f5-a7eed994-53133a9a
  cases.proposal::spacing::undeclared-type:
    verdict: fail
    how:
    - accepted
    reason: No production knows whether a name is a type
    path: proposal.md
    lang: brim
    content: eafd6c1070252bb6-a7eed994-4ed37eb7
  core.integers::literals::sixty-five-bits:
    verdict: fail
    how:
    - accepted
    reason: No production weighs the value of an integer
    path: ../../spec/brim/integers.md
    lang: brim
    content: 1f5e8520750e53ca-a7eed994-63b95896
  core.match::layout::arm-where-a-body-is-due:
    verdict: fail
    how:
    - accepted
    reason: No production compares the columns of arms
    path: ../../spec/brim/match.md
    lang: brim
    content: c3d468f5a887bd59-a7eed994-29928a44
  core.match::layout::function-literal-under-an-arm:
    verdict: fail
    how:
    - accepted
    reason: No production compares the columns of arms
    path: ../../spec/brim/match.md
    lang: brim
    content: ffe2ee0c2e073b2a-a7eed994-ebcb20b8
  core.union-plus-and-amp::a-space-in-the-sigil::split-after-a-name:
    verdict: fail
    how:
    - accepted
    reason: No production knows whether a name is a type
    path: ../../spec/brim/proposals/union-plus-and-amp.md
    lang: brim
    content: caa8d0d8087597c3-a7eed994-5a3298dd
