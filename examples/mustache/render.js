// Renders the template in a file with the data and the partials on standard input.
const { readFileSync } = require("node:fs");
const { render } = require("mustache");

const { data, partials } = JSON.parse(readFileSync(0, "utf8"));
process.stdout.write(render(readFileSync(process.argv[2], "utf8"), data, partials));
