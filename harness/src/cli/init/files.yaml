# How files show that they are the cases of a dialect. The first entry that fits a file has it.
- dialect: test262
  extensions: [js]
  regex: '^/\*---'
  # A folder above the cases holds this file, whose own folder holds no case.
  landmark: harness/assert.js
- dialect: lox
  extensions: [lox]
  regex: '// (expect( runtime error)?:|(\[(c |java )?line \d+\] )?Error)'
- dialect: golden
  # A file with one of these extensions stands beside it, with or without its own.
  beside: [expected, golden, out]
  except: [expected, golden, out, in, input, stdin, err, stderr, stdout, md, markdown, mdx, o, log, aux, tex, pdf]
