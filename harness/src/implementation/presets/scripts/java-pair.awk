# Pairs javac's diagnostics with their keys, and prints them as an answer for `conform`.
#
# The input is the output of a run with `-XDrawDiagnostics -verbose`, then a line `=`, and then
# the output of an ordinary run. Both list the same diagnostics in the same order:
#
#     A.java:3:9: compiler.err.prob.found.req: ...
#     =
#     A.java:3: error: incompatible types: ...
#
# The environment has the `phase` that was asked for, and the case's `file`.

# The text as a JSON string.
function quoted(text,    all, at, c) {
  for (at = 1; at <= length(text); at++) {
    c = substr(text, at, 1)
    if (c == "\\" || c == "\"") c = "\\" c
    else if (c ~ /[\001-\037]/) c = " "
    all = all c
  }
  return "\"" all "\""
}

BEGIN {
  phase = ENVIRON["phase"]
  n = 1
}

# The first part gives each diagnostic's code, severity and line.
!in_messages {
  in_messages = $0 == "="
  if (/^\[parsing completed|^- compiler\.misc\.verbose\.parsing\.done/) is_parsed = 1
  if (!/^(-|[^:]+:[0-9]+:[0-9]+:) compiler\.(err|warn)\./) next
  match($0, /compiler\.(err|warn)\.[^: ]+/)
  code[++count] = substr($0, RSTART, RLENGTH)
  severity[count] = code[count] ~ /^compiler\.err/ ? "error" : "warning"
  if (!/^- /) {
    split($0, place, ":")
    line[count] = place[2]
  }
  if (severity[count] == "error" && !is_parsed) phase = "parse"
  next
}

# The second part gives the file and the message of diagnostic number n.
n <= count {
  head = (line[n] ? ":" line[n] ": " : "") severity[n] ": "
  at = index($0, head)
  if (line[n] ? !at : at != 1) next
  path = substr($0, 1, at - 1)
  sub(/^\.\//, "", path)
  if (index(path, ENVIRON["PWD"] "/") == 1 && path != ENVIRON["file"])
    path = substr(path, length(ENVIRON["PWD"]) + 2)
  found = found (n > 1 ? ",{" : "{")
  if (line[n]) found = found "\"line\":" line[n] ","
  if (line[n] && path != ENVIRON["file"]) found = found "\"file\":" quoted(path) ","
  found = found "\"severity\":\"" severity[n] "\",\"code\":" quoted(code[n])
  found = found ",\"message\":" quoted(substr($0, at + length(head))) "}"
  n++
}

END { print "{\"phase\":\"" phase "\",\"diagnostics\":[" found "]}" }
