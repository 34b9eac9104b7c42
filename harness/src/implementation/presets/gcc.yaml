# A C compiler with gcc's options: `program` may be `clang`, `tcc` or `gcc -std=c11 -Wall`.
# None of them can parse without checking. `check` does not link, so its cases need no `main`.
lang: c
extension: c
program: gcc
check:
  - &compile
    run: "{program} -c -o case.o {file}"
    rejects: {parse: 1, check: 1}
eval:
  - *compile
  - "{program} -o program case.o -lm"
  - "{dir}/program"
# Messages in English, with plain quotes. The program that is built keeps the user's locale.
build-env: {LC_ALL: C}
version: "{program} --version"
# Beside internal errors, which are known of every compiler: these exit with 1 and say nothing of the source.
crashes:
  - '^[^\s:]+: (fatal )?error: (unrecognized command.line option|unknown argument|invalid option|unsupported option)'
  - '^[^\s:]+: (fatal )?error: (cannot execute|unable to execute command|memory full)'
  - '^(cc1\w*: (fatal )?error: |error: unknown (warning option|target))'
  - "^error: invalid (integral )?value '.*' in '-"
  - '^([^\s:]+: out of memory allocating|virtual memory exhausted)'
