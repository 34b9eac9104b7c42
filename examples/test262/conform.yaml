# ECMAScript's conformance suite on three engines. The dialect is built in.
version: 1

suites:
  - {paths: [sample/test], dialect: test262, impl: [node, duktape, mujs]}

implementations:
  node:
    lang: js
    command: node ./host.js {file}
    warm: node ./host.js serve
    version: node --version
    # Node's main thread may wait in `Atomics.wait`.
    features: ["!CanBlockIsFalse"]
  duktape: {lang: js, command: "duk {file}", features: ["!module"]}
  mujs: {lang: js, command: "mujs {file}", features: ["!module"]}
