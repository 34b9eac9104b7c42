# What many languages have, and so what a parser may have gained or lost without its grammar.
# In each list the commonest come first.

# The forms of tokens. A text has every form whose pattern it matches, and is named by the first.
# In `texts`, a double quote also stands for the quote of the grammar's own strings.
forms:
  - { name: a long number, pattern: '^\d(\d{9}|\w{15})', texts: ['12345678901234567890123'] }
  - { name: a hexadecimal number, pattern: '^0[xX]', texts: ['0x1F', '0x1f', '0X1F'] }
  - { name: a binary number, pattern: '^0[bB]', texts: ['0b1'] }
  - { name: an octal number, pattern: '^0[oO]', texts: ['0o7'] }
  - { name: a number with a fraction, pattern: '^[\d_]*\.(\d|$)', texts: ['1.5', '1.', '.5'] }
  - { name: a number with an underscore, pattern: '^\d.*_', texts: ['1_000', '1_', '0x1_F'] }
  - { name: a number with an exponent, pattern: '^[\d._]+[eE]', texts: ['1e5', '1.5e3', '1E5', '1e-5', '1.5e+3'] }
  - { name: a number with a leading zero, pattern: '^0\d', texts: ['007'] }
  - { name: a number with a suffix, pattern: '^([1-9][\d._]*|0[\d._]+)[a-df-zA-DF-Z]', texts: [1L, 1u, 1f, 1n, 1u8, 1i32, 1.5f] }
  - { name: a number with a sign, pattern: '^[-+]\d', texts: ['-1', '+1'] }
  - { name: a string in triple quotes, pattern: '^(""".|''''''.)', texts: ['"""a"""'] }
  - { name: a string with a prefix, pattern: '^[A-Za-z]["'']', texts: ['r"a"', 'f"a"', 'b"a"'] }
  - { name: an escape in a string, pattern: '(?s)^\w?["''`].*\\', texts: ['"\n"', '"\""', '"\\"', '"\t"', '"\q"', '"\0"', '"\x41"', '"\u0041"', '"\u{41}"'] }
  - { name: a line end in a string, pattern: '^\w?["''`].*\n', texts: ["\"a\nb\""] }
  - { name: a character outside ASCII, pattern: '[^\x00-\x7f]', texts: ['"é"', é] }
  - { name: a string in single quotes, pattern: '^''', texts: ["'a'", "'ab'", "''"] }
  - { name: a string in back quotes, pattern: '^`', texts: ['`a`'] }
  - { name: a string in double quotes, pattern: '^"', texts: ['"a"', '""', '"a b"'] }
  - { name: a name with an underscore, pattern: '^([A-Za-z]\w*)?_\w*$', texts: [a_b, _a, _] }
  - { name: a name with a digit, pattern: '^[A-Za-z_]\w*\d\w*$', texts: [a1] }
  - { name: a name with a capital, pattern: '^([a-z_]\w*)?[A-Z]\w*$', texts: [Ab, aB] }

# Signs that a language gains or loses together, and that therefore give one finding.
families:
  - ['+=', '-=', '*=', '/=', '%=']
  - ['==', '!=', '<', '<=', '>', '>=']
  - ['<<', '>>']
  - ['++', '--']
  - ['&&', '||']
  - [and, or]
  - ['true', 'false']
