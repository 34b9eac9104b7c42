# Node.js, in a process for each case. A source is a script or an ES module, as for `node FILE`.
# Early errors belong to `parse`, so `check` adds nothing. An exception's class is its code.
lang: [js, javascript, mjs, cjs, node]
extension: [js, mjs, cjs]
program: node
# The option lets the adapter parse a module without running it.
command: "{program} --experimental-vm-modules --require {adapter-file} {file} {phase}"
# The adapter moves to the case's folder, once a version manager has chosen by the project's.
starts-in: project
version: "{program} --version"
diagnostics: '^\(node:\d+\) (?:\[\w+\] )?(?<code>\w*(?<severity>Warning)): (?<message>.*)$'
crashes:
  - '^Error \[ERR_INTERNAL_ASSERTION\]: '
  - '^(FATAL ERROR: .*out of memory|# Fatal error in )'
variables:
  adapter: include(node.js)
