# CPython. `parse` reads the grammar, and `check` compiles, which finds a `return` outside a function.
# An exception's class is its code. Each case is forked from a warm process that has imported `preload`.
lang: [python, py, python3]
extension: py
program: python3
# Unbuffered, so that what a case printed before a time-out is not lost.
command: "{program} -u -c {adapter} {phase} {file}"
warm: "{program} -u -c {adapter} serve"
# The adapter moves to the case's folder, once a version manager has chosen by the project's.
starts-in: project
version: "{program} --version"
diagnostics: '^(?<file>\S.*?):(?<line>\d+): (?<code>\w*(?<severity>Warning)): (?<message>.*)$'
variables:
  adapter: include(python.py)
