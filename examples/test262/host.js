// Runs a file as a global script or a module. `node FILE` would make it the body of a function.
const { readFileSync } = require("node:fs");
const { pathToFileURL } = require("node:url");
const { runInThisContext } = require("node:vm");

const file = process.argv[2];
globalThis.print = (text) => console.log(String(text));
if (file.endsWith(".mjs")) import(pathToFileURL(file));
else runInThisContext(readFileSync(file, "utf8"), { filename: file });
