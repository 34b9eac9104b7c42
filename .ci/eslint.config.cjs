// The rules for the JavaScript that `conform` embeds.
const js = require("@eslint/js");
const globals = require("globals");

module.exports = [
  js.configs.recommended,
  {
    ignores: ["**/render/**"],
    languageOptions: { sourceType: "commonjs", globals: globals.node },
  },
  {
    // The HTML report's scripts are joined into one, so each uses names that another declares.
    files: ["**/render/**/*.js"],
    languageOptions: { sourceType: "script", globals: globals.browser },
    rules: { "no-undef": "off", "no-unused-vars": ["error", { vars: "local" }] },
  },
];
