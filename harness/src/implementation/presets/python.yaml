# CPython. It has no checker, so `check` only compiles, as `parse` does.
lang: python
extension: py
parse: &compile >-
  python3 -c 'import sys; compile(open(sys.argv[1], "rb").read(), sys.argv[1], "exec")' {file}
check: *compile
# Unbuffered, so that what it printed before a time-out is not lost.
eval: python3 -u {file}
version: python3 --version
