// JavaScript's JSON library as an implementation.
const { serve } = require("./conform_serve.cjs");

serve({ parse: JSON.parse, eval: (text) => JSON.stringify(JSON.parse(text)), rejects: SyntaxError });
