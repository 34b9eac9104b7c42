# ECMAScript's conformance suite. A host runs each file as a global script, with a function `print`.
read: files
lang: js
words: ignore
phase: eval
front: ["/*---", "---*/"]
root: harness/assert.js
variants: [default, strict]
# Early errors are syntax errors, but a running program can throw those too.
rejects:
  parse: &early '^(Uncaught )?SyntaxError\b'
  check: *early
  eval: [1, *early]
diagnostics:
  # A line of the source that the host quotes, with the carets under it.
  - '^.*\r?\n[ \t]*\^+[ \t]*$'
  # The type of what was thrown. All after its line is its message or its stack.
  - '^(?:Uncaught )?(?<code>\w*Error)\b:?(?<message>.*)(?s:.*)'
rules:
  - {when: "'raw' not in front.flags and 'module' not in front.flags", prelude: [harness/assert.js, harness/sta.js]}
  - {when: variant == 'strict', before: '"use strict";'}
  # All of the output is compared, since a test that reports a failure may report its completion too.
  - when: "'async' in front.flags"
    prelude: "{% if 'module' not in front.flags %}harness/doneprintHandle.js{% endif %}"
    output: Test262:AsyncTestComplete
    matching: lines
  - when: front.includes and 'raw' not in front.flags and 'module' not in front.flags
    prelude: "{% for name in front.includes %}harness/{{ name }}\n{% endfor %}"
  - {when: front.features, words: "{% for name in front.features %}feature={{ name }} {% endfor %}"}
  - {when: "'module' in front.flags", words: feature=module, filename: "{{ stem }}.mjs"}
  # One that imports itself, or that another file may import, keeps its name, and Node is told its kind.
  - when: "'module' in front.flags"
    match: {text: '_FIXTURE|["''`]\./'}
    filename: "{{ file }}"
    files: {package.json: '{"type": "module"}'}
  - {match: {text: '_FIXTURE'}, data: "*_FIXTURE*"}
  - when: front.negative
    words: >-
      {{ {'parse': 'parse', 'resolution': 'check', 'runtime': 'eval'}[front.negative.phase] }}
      error={{ front.negative.type }}
  - {when: "variant == 'default' and 'onlyStrict' in front.flags", is: nothing}
  - {when: "variant == 'strict' and ['noStrict', 'module', 'raw'] | select('in', front.flags or []) | list", is: nothing}
  - {when: "'_FIXTURE' in file", is: nothing}
  - {when: "'CanBlockIsTrue' in front.flags", words: feature=CanBlockIsTrue}
  - {when: "'CanBlockIsFalse' in front.flags", words: feature=CanBlockIsFalse}
  # A path with no `_FI` in it names a test, which may import others in turn.
  - when: "'import' in text or 'export' in text"
    match: {text: '["''`]\./([^_\s]|_+[^F\s]|_F[^I\s])+?\.js(on)?["''`]'}
    data: "*.{js,json}"
  # A module's first import runs the harness as global code, and makes what `eval` keeps local global too.
  - when: "'module' in front.flags and 'raw' not in front.flags"
    before: import "./_harness.mjs";
    files:
      _harness.mjs: |
        {% for name in ['assert.js', 'sta.js'] + (['doneprintHandle.js'] if 'async' in front.flags else []) + (front.includes or []) -%}
        run({{ preludes['harness/' ~ name] | tojson }});
        {% endfor -%}
        function run(text) {
          const names = Array.from(text.matchAll(/^(?:const|let|class) +([\w$]+)/gm), (found) => found[1]);
          (0, eval)(`;${text}\n;${names.map((it) => `try { globalThis["${it}"] = ${it}; } catch {}`).join("")}`); }
