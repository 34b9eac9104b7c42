# Node.js, in a process for each case. A source is a script or an ES module, as for `node FILE`.
# Early errors belong to `parse`, so `check` adds nothing. An exception's class is its code.
lang: [js, javascript, mjs, cjs, node]
extension: [js, mjs, cjs]
program: node
# The option lets the adapter parse a module without running it.
command: "{program} --experimental-vm-modules -e {adapter} {phase} {file}"
version: "{program} --version"
diagnostics: '^\(node:\d+\) (?:\[\w+\] )?(?<code>\w*(?<severity>Warning)): (?<message>.*)$'
crashes:
  - '^Error \[ERR_INTERNAL_ASSERTION\]: '
  - '^(FATAL ERROR: .*out of memory|# Fatal error in )'
variables:
  adapter: |
    (require => {
      const fs = require("fs"), vm = require("vm"), paths = require("path"), Module = require("module");
      // The case may replace any of these.
      const { writeFileSync } = fs, { stringify } = JSON, { pathToFileURL } = require("url");
      const BROKEN = 70, goal = process.argv[1], answer = process.env.CONFORM_ANSWER;
      let path = paths.resolve(process.argv[2]);

      /** The line of the innermost frame in the source, else that which heads the stack. */
      function lineOf(error) {
        const names = [pathToFileURL(path).href + ":", path + ":"], rows = String(error.stack).split("\n");
        const frames = error.isOwnSyntax ? [] : rows.filter(row => /^\s+at /.test(row));
        for (const row of [...frames, rows[0]]) {
          const name = names.find(name => row.includes(name));
          if (name) return parseInt(row.slice(row.indexOf(name) + name.length)) || undefined;
        }
      }

      function say(phase, ...errors) {
        const diagnostics = errors.map(error => {
          const found = { severity: "error", message: "" };
          const text = value => Buffer.from(String(value).slice(0, 9999)).toString();
          try {
            if (Object(error) === error) {
              found.line = lineOf(error);
              found.code = text(error.constructor.name || error.name);
            }
            found.message = text(error?.message ?? error);
          } catch {}
          return found;
        });
        writeFileSync(answer, stringify({ __proto__: null, phase, diagnostics }));
      }

      function declaredType() {
        if (/\.[cm]js$/.test(path)) return path.endsWith(".mjs") ? "module" : "commonjs";
        for (let folder = path; folder !== (folder = paths.dirname(folder)); ) {
          try {
            return JSON.parse(fs.readFileSync(paths.join(folder, "package.json"), "utf8")).type;
          } catch {}
        }
      }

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

      /** The source's syntax error, if it has one. */
      function parse() {
        const source = fs.readFileSync(path, "utf8").replace(/^\uFEFF/, ""), type = declaredType();
        const given = ["exports", "require", "module", "__filename", "__dirname"];
        const asScript = () => syntaxError(() => vm.compileFunction(source, given, { filename: path }));
        // An error's place is put on its stack only as it leaves a script.
        const read = () => new vm.SourceTextModule(source, { identifier: path });
        const asModule = () => syntaxError(() => vm.runInNewContext("read()", { read }));
        if (type === "module") return asModule();
        const script = asScript();
        if (!script || type === "commonjs") return script;
        const module = asModule();
        if (module) {
          const isModule = /\b(import|export|await)\b/.test(script.message) || lineOf(module) > lineOf(script);
          return isModule ? module : script;
        }
        // An older Node knows a module by its extension alone.
        if (!process.features.require_module) fs.copyFileSync(path, (path = path.replace(/(\.js)?$/, ".mjs")));
      }

      try {
        const error = parse();
        if (error) {
          say("parse", error);
          console.error(error.stack.replace(/\n\s+at .*/g, ""));
          process.exit(1);
        }
        if (goal !== "eval") return;
        say("eval");
      } catch (error) {
        console.error(error);
        process.exit(BROKEN);
      }

      // What `-e` adds to the world of `node FILE` is taken away.
      for (const name of Module.builtinModules) {
        // Node treats a script of `-e` apart if it holds the last of these words.
        const isAdded = !["console", "process", "cry" + "pto"].includes(name);
        if (isAdded && Object.getOwnPropertyDescriptor(globalThis, name)?.get) delete globalThis[name];
      }
      for (const name of ["exports", "require", "module", "__filename", "__dirname"]) delete globalThis[name];
      // Node puts this one back when the adapter returns.
      process.nextTick(() => globalThis.module === Module && delete globalThis.module);
      delete process.env.CONFORM_ANSWER;
      delete process._eval;
      process.execArgv.splice(-3);
      process.argv.splice(1, 2, path);
      process.on("uncaughtExceptionMonitor", error => {
        const isHandled = process.listenerCount("uncaughtException") || process.hasUncaughtExceptionCaptureCallback();
        if (!isHandled) say("eval", error);
      });
      Module.runMain();
    })(require);
