# The words by which keys, file names, fence tags and labels show what they hold. The best comes first.
source: [source, src, program, script, template, expression, expr, query, selector, code, input, in, markdown,
  formula, pattern, schema, sql, cmd, command, test, given, question, text]
stdin: [stdin, input, in, given, data, document, context, vars, variables, bindings]
output: [stdout, output, out, expected, expect, expects, want, wanted, golden, result, results, exp, answer,
  prints, returns, ok, ref, gold, snap]
# These hold the output only where nothing above does.
product: [html, value, json, xml, rendered, ast, tree, tokens, parsed, canonical, matches, txt]
stderr: [stderr]
error: [error, errors, err, throws, raises, exception, fail, fails, failure, invalid, reject, rejected,
  panic, panics, xfail, negative, bad, malformed]
valid: [valid, accept, accepted, success, succeeds, pass, passes, ok, good]
invalid-folders: [invalid, fail, reject, rejected, negative, bad, malformed, compile-fail, should_fail]
exit: [exit, exitcode, status, retcode, returncode, rc, ret]
skip: [skip, skipped, disabled, ignore, ignored, todo, pending]
name: [name, id, title, description, desc]
# These say nothing of what must happen.
remark: [comment, comments, note, notes, doc, docs, readme, section, example, line, tags, category, group,
  overview, url, link, author, version, license]
# These are made by tools, and lie beside a source without being a part of its test.
by-product: [o, obj, pyc, class, log, aux, pdf, bak, orig, exe, h, map, d]

# The last clause of a paragraph before a block, if it has one of these words, says what the block is.
labels:
  output: [output, outputs, prints, printed, result, results, produces, gives, yields, displays, renders,
    returns, evaluates, expected, becomes, stdout, "you will see", "you should see", "you get"]
  error: [error, errors, fails, raises, throws, rejected]
  stdin: [stdin, input]
  # Only these may stand before the word in a caption, so that "Format the output:" is none.
  leads: [the, this, that, it, its, which, and, expected, example, sample, program, code]

# What stands between a comment's opening and a line of expected output.
comment-openings: ["//", "#", "--", ";;", ";", "%"]
comment-marks: ["expect:", "expected:", "prints:", "output:", "Output:", "stdout:", "=>", ">"]
