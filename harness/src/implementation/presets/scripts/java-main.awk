# Reads a class file, as decimal bytes, and prints a digit for the best `main` that it declares:
# 0 for `public static void main(String[])`, 1 for another that takes strings, and 2 for one that
# takes nothing. It fails if there is none. The format is that of chapter 4 of the JVM's specification.

# The next number, which is `size` bytes long.
function take(size,    value) {
  while (size-- > 0) value = value * 256 + bytes[++at]
  return value + 0
}

function has(flags, bit) { return int(flags / bit) % 2 }

function read_constants(    count, n, tag, size) {
  count = take(2)
  for (n = 1; n < count; n++) {
    tag = take(1)
    if (tag == 1) for (size = take(2); size > 0; size--) text[n] = text[n] sprintf("%c", take(1))
    # A `long` or a `double` counts as two constants.
    else if (tag == 5 || tag == 6) { at += 8; n++ }
    else if (tag == 15) at += 3
    else if (tag == 7 || tag == 8 || tag == 16 || tag == 19 || tag == 20) at += 2
    else at += 4
  }
}

# Reads the fields or the methods, which have the same layout.
function read_members(    count, flags, name, type, attributes, size, form) {
  for (count = take(2); count > 0; count--) {
    flags = take(2)
    name = text[take(2)]
    type = text[take(2)]
    for (attributes = take(2); attributes > 0; attributes--) {
      at += 2
      size = take(4)
      at += size
    }
    if (name != "main" || has(flags, PRIVATE) || has(flags, ABSTRACT)) continue
    form = NONE
    if (type == "([Ljava/lang/String;)V") form = has(flags, PUBLIC) && has(flags, STATIC) ? 0 : 1
    if (type == "()V") form = 2
    if (form < best) best = form
  }
}

BEGIN { PUBLIC = 1; PRIVATE = 2; STATIC = 8; ABSTRACT = 1024; best = NONE = 3 }

{ for (field = 1; field <= NF; field++) bytes[++total] = $field }

END {
  # The magic number and the version come first.
  at = 8
  read_constants()
  # The class's flags, name and superclass come before its interfaces.
  at += 6
  interfaces = take(2)
  at += 2 * interfaces
  read_members()
  read_members()
  if (best == NONE) exit 1
  print best
}
