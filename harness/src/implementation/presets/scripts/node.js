// The adapter of `preset:node`. Node loads it first, and then runs the case itself:
//
//     node --experimental-vm-modules --require ADAPTER FILE PHASE
//
// A config's own command may also give it as `-e ADAPTER PHASE FILE`. The names that `-e` declares
// are global, so everything here is inside one function.
(require => {
  // Node loads this into each worker thread too, whose errors are its parent's to handle.
  if (!require("worker_threads").isMainThread) return;

  const fs = require("fs");
  const Module = require("module");
  const paths = require("path");
  const vm = require("vm");
  // These are needed after the case has run, and it may have replaced them.
  const { writeFileSync } = fs;
  const { stringify } = JSON;
  const { pathToFileURL } = require("url");
  const { inspect, types } = require("util");

  /** The exit status with which the adapter says that it has failed itself. */
  const BROKEN = 70;
  const LONGEST_MESSAGE = 9999;
  /** The names that Node gives a CommonJS script. */
  const SCRIPT_NAMES = ["exports", "require", "module", "__filename", "__dirname"];

  const isPreloaded = process._eval === undefined;
  const [file, goal] = isPreloaded ? process.argv.slice(1) : process.argv.slice(1).reverse();
  const answerPath = process.env.CONFORM_ANSWER;
  let path = paths.resolve(file);

  /** The line of the innermost frame in the source, or else the line that heads the stack. */
  function lineOf(error) {
    const names = [pathToFileURL(path).href + ":", path + ":"];
    const rows = String(error.stack).split("\n");
    const frames = error.isOwnSyntax ? [] : rows.filter(row => /^\s+at /.test(row));
    for (const row of [...frames, rows[0]]) {
      const name = names.find(name => row.includes(name));
      if (name) return parseInt(row.slice(row.indexOf(name) + name.length)) || undefined;
    }
  }

  /** Describes a thrown value, which need not be an `Error`. */
  function diagnostic(error) {
    const found = { severity: "error", message: "" };
    // Going through a buffer replaces half a surrogate pair, which is not valid in an answer.
    const text = value => Buffer.from(String(value).slice(0, LONGEST_MESSAGE)).toString();
    try {
      if (Object(error) === error) {
        found.line = lineOf(error);
        found.code = text(error.constructor.name || error.name);
      }
      found.message = text(error?.message ?? error);
    } catch {
      // A getter of the value has thrown. What was found until then is reported.
    }
    return found;
  }

  /** How Node shows a thrown object that is no `Error`, and so has no message. */
  function wordsOf(error) {
    try {
      if (Object(error) !== error || types.isNativeError(error) || error instanceof Error) return;
      return Buffer.from(inspect(error).slice(0, LONGEST_MESSAGE)).toString();
    } catch {
      // The value cannot be shown.
    }
  }

  /** Tells `conform` which phase the case has reached, and what it threw there, if anything. */
  function answer(phase, ...errors) {
    const diagnostics = errors.map(diagnostic);
    const ending = errors.length ? { complaint: wordsOf(errors[0]) } : { exited: true };
    writeFileSync(answerPath, stringify({ __proto__: null, phase, diagnostics, ...ending }));
  }

  /** "module" or "commonjs", if the extension or the nearest package.json says which. */
  function declaredType() {
    if (path.endsWith(".mjs")) return "module";
    if (path.endsWith(".cjs")) return "commonjs";
    for (let inner = path; inner !== paths.dirname(inner); inner = paths.dirname(inner)) {
      try {
        const manifest = paths.join(paths.dirname(inner), "package.json");
        return JSON.parse(fs.readFileSync(manifest, "utf8")).type;
      } catch {
        // This folder has no manifest that can be read.
      }
    }
  }

  /** The SyntaxError that `parse` throws, if any. Warnings are left to the real run. */
  function syntaxError(parse) {
    const { emitWarning } = process;
    process.emitWarning = () => {};
    try {
      parse();
    } catch (error) {
      if (error.name !== "SyntaxError") throw error;
      return Object.assign(error, { isOwnSyntax: true });
    } finally {
      process.emitWarning = emitWarning;
    }
  }

  function errorAsScript(source) {
    return syntaxError(() => vm.compileFunction(source, SCRIPT_NAMES, { filename: path }));
  }

  function errorAsModule(source) {
    // Node puts an error's place on its stack only as the error leaves a script.
    const read = () => new vm.SourceTextModule(source, { identifier: path });
    return syntaxError(() => vm.runInNewContext("read()", { read }));
  }

  /** The source's syntax error, if it has one. */
  function parse() {
    const source = fs.readFileSync(path, "utf8").replace(/^\uFEFF/, "");
    const type = declaredType();
    if (type === "module") return errorAsModule(source);
    const inScript = errorAsScript(source);
    if (!inScript || type === "commonjs") return inScript;
    const inModule = errorAsModule(source);
    if (inModule) {
      // It is neither, so the error is that of the kind which it resembles more.
      const hasModuleSyntax = /\b(import|export|await)\b/.test(inScript.message);
      return hasModuleSyntax || lineOf(inModule) > lineOf(inScript) ? inModule : inScript;
    }
    // An older Node knows a module by its extension alone.
    if (!process.features.require_module) {
      const modulePath = path.replace(/(\.js)?$/, ".mjs");
      fs.copyFileSync(path, modulePath);
      path = modulePath;
    }
  }

  /** Moves from the project, where the process starts, to the case's folder. */
  function enterFolder() {
    const folder = process.env.CONFORM_FOLDER;
    if (!folder) return;
    process.chdir(folder);
    process.env.PWD = folder;
  }

  /** Removes what `conform` adds to the world that `node FILE` would have. */
  function hideAdapter() {
    delete process.env.CONFORM_ANSWER;
    delete process.env.CONFORM_FOLDER;
    if (isPreloaded) delete require.cache[__filename];
    process.execArgv.splice(-3);
    process.argv.splice(1, 2, path);
    const options = [...process.execArgv, process.env.NODE_OPTIONS].join(" ");
    if (!options.includes("--experimental-vm-modules")) {
      for (const name of ["Module", "SourceTextModule", "SyntheticModule"]) delete vm[name];
    }
  }

  try {
    enterFolder();
    const error = parse();
    if (error) {
      answer("parse", error);
      console.error(error.stack.replace(/\n\s+at .*/g, ""));
      process.exit(1);
    }
    if (goal !== "eval") process.exit(0);
    answer("eval");
  } catch (error) {
    console.error(error);
    process.exit(BROKEN);
  }

  hideAdapter();
  process.on("uncaughtExceptionMonitor", error => {
    const isHandled =
      process.listenerCount("uncaughtException") || process.hasUncaughtExceptionCaptureCallback();
    if (!isHandled) answer("eval", error);
  });
  const { runMain } = Module;
  if (!isPreloaded) {
    runMain();
  } else if (path !== paths.resolve(file)) {
    Module.runMain = () => runMain(path);
  }
})(require);
