// Runs a file as a global script or a module. `node FILE` would make it the body of a function.
// With `serve` it is a warm process, which gives each script a fresh realm.
const { existsSync, readFileSync, readSync, writeSync } = require("node:fs");
const loader = require("node:module");
const { dirname, resolve } = require("node:path");
const { pathToFileURL } = require("node:url");
const vm = require("node:vm");

const isModule = (file) => file.endsWith(".mjs") || existsSync(resolve(dirname(file), "package.json"));
// This finds `import(`, `import.defer(`, and an `import` with a comment after it.
const mayImport = (source) => /\bimport\s*[(./]|_FIXTURE/.test(source);

// Only an uncaught exception fails a test, and many leave a rejected promise behind on purpose.
process.on("unhandledRejection", () => {});

// A hook for Node's loader, which would take a `.js` file with no `import` or `export` for CommonJS.
function load(url, context, next) {
  return next(url, url.endsWith(".js") ? { ...context, format: "module" } : context);
}

function runScript(file) {
  const source = readFileSync(file, "utf8");
  if (mayImport(source)) {
    if (loader.registerHooks) loader.registerHooks({ load });
    else loader.register(`data:text/javascript,export ${encodeURIComponent(load)}`);
  }
  const importModuleDynamically = vm.constants?.USE_MAIN_CONTEXT_DEFAULT_LOADER;
  vm.runInThisContext(source, { filename: resolve(file), importModuleDynamically });
}

async function runModule(file) {
  // Node exits when nothing is left to do, even if a top-level `await` is still waiting.
  const onStall = () => {
    writeSync(2, "The module never finished its evaluation.\n");
    process.exitCode = 1;
  };
  process.once("beforeExit", onStall);
  try {
    await import(pathToFileURL(file));
  } catch (error) {
    // Outside any promise it is an uncaught exception, which Node reports.
    process.nextTick(() => {
      throw error;
    });
  }
  process.off("beforeExit", onStall);
}

function runOnce(file) {
  // Node would warn that its loader is experimental in scripts.
  process.removeAllListeners("warning");
  globalThis.print = (text) => console.log(String(text));
  if (isModule(file)) runModule(file);
  else runScript(file);
}

// `print` is made inside the realm, so that nothing of this one can be reached through it.
const PRINT = new vm.Script("(write) => { globalThis.print = (text) => { write(String(text)); }; }");

// Gives the words that end the answer. `spawn` has the case run by `runOnce` instead.
async function runInRealm(file) {
  const source = readFileSync(file, "utf8");
  if (isModule(file) || mayImport(source)) return "spawn";
  const realm = vm.createContext(vm.constants.DONT_CONTEXTIFY);
  PRINT.runInContext(realm)((text) => writeSync(1, `${text}\n`));
  let ending = "exit 0";
  try {
    vm.runInContext(source, realm, { filename: file, displayErrors: false });
  } catch (error) {
    ending = require("node:util").types.isNativeError(error) ? "exit 1" : "spawn";
    if (ending !== "spawn") writeSync(2, `${error.name}: ${error.message}\n`);
  }
  await new Promise(setImmediate);
  return ending;
}

function* orders() {
  const chunk = Buffer.alloc(1 << 16);
  for (let held = Buffer.alloc(0), count; (count = readSync(0, chunk)); ) {
    held = Buffer.concat([held, chunk.subarray(0, count)]);
    const first = held.indexOf(10);
    const second = held.indexOf(10, first + 1);
    if (second < 0 || held.length <= second + Number(held.subarray(first, second))) continue;
    yield JSON.parse(held.subarray(0, first));
    held = Buffer.alloc(0);
  }
}

async function serve(end) {
  writeSync(1, `${end} ready\n`);
  for (const order of orders()) {
    const words = order.merged ? "spawn" : await runInRealm(resolve(order.folder, order.arguments[0]));
    writeSync(1, `${end} ${words}\n`);
  }
}

if (process.argv[2] !== "serve") runOnce(process.argv[2]);
else if (vm.constants?.DONT_CONTEXTIFY) serve(process.env.CONFORM_END);
else process.exit(77);
