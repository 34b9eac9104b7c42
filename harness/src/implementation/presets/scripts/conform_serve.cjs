// Makes a server for `conform` of a JavaScript function. `conform show conform_serve.cjs` prints this.
"use strict";

const path = require("node:path");
const readline = require("node:readline");

const PHASES = ["parse", "check", "eval"];

/**
 * Answers requests until the input ends.
 *
 * `parse`, `check` and `eval` are functions of the source, or with `whole` of the request, and may be
 * async. The cases of a phase that has none are skipped. The output is what `eval` prints and then what
 * it returns, as JSON unless that is a string. An error of a class in `rejects` refuses the source, and
 * any other is a crash.
 */
exports.serve = async function serve({ rejects = [], whole = false, ...phases }) {
  const names = Object.keys(phases);
  if (names.length === 0 || !names.every((it) => PHASES.includes(it) && typeof phases[it] === "function")) {
    console.error("give `serve` a function for `parse`, `check` or `eval`");
    process.exit(1);
  }
  const write = process.stdout.write.bind(process.stdout);
  const send = (message) => write(`${JSON.stringify(message)}\n`);

  async function answer(request) {
    if (Object.keys(request.files ?? {}).length > 0 && !whole) return { status: "unsupported" };
    let value;
    for (const phase of PHASES.slice(0, PHASES.indexOf(request.phase) + 1)) {
      try {
        value = await phases[phase]?.(whole ? request : request.source);
      } catch (error) {
        if (![rejects].flat().some((kind) => error instanceof kind)) throw error;
        const line = Number.isInteger(error.line) && error.line > 0 ? error.line : undefined;
        const found = { severity: "error", code: error.constructor.name, message: error.message, line };
        return { status: "rejected", phase, diagnostics: [found] };
      }
    }
    if (request.phase === "eval" && value !== undefined) {
      process.stdout.write(typeof value === "string" ? value : JSON.stringify(value));
    }
    return { status: "accepted" };
  }

  send({ protocol: 1, name: path.basename(process.argv[1] ?? "node"), phases: names });
  for await (const line of readline.createInterface({ input: process.stdin })) {
    const request = JSON.parse(line);
    const printed = { stdout: [], stderr: [] };
    for (const [name, pieces] of Object.entries(printed)) {
      process[name].write = (piece, ...rest) => {
        pieces.push(Buffer.from(piece));
        rest.find((it) => typeof it === "function")?.();
        return true;
      };
    }
    try {
      const response = await answer(request);
      const [stdout, stderr] = Object.values(printed).map((it) => Buffer.concat(it).toString());
      send({ ...response, id: request.id, stdout, stderr });
    } finally {
      for (const name of Object.keys(printed)) delete process[name].write;
    }
  }
};
