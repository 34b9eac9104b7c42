# The conditions of the rules, and the regexes of the lines, that built-in dialects have had in a
# release. A copy in a config is known by them, so none is ever taken out.
console:
  - "not text.startswith('$ ') and '\n$ ' not in text"
  - "text ~ /^(?: +\\$|\\S*[\\w~\\])] ?[$#%>]|[%#>❯]) \\S/ and tag not in ['sh', 'bash', 'shell', 'text', ''] and not text.startswith('$ ') and '\n$ ' not in text"
  - '\A(?:(?:#.*)?\n)+'
  - '^\$ (?<text>(?:.*\\\n)*.*(?:\n>(?: .*)?$)*)'
  - '^\$$'
  - '.*'
falderal:
  - 'text ~ /^\| .*\n[=?]/'
  - 'text ~ /\A(?:[|+=?](?: .*)?\n)+\z/'
  - 'text ~ /^(?:=>|==>|===>|\?>|\?\?>|\?\?\?>)(?: .*)?\n\z/'
  - 'text ~ /\A\+(?: .*)?\n(?:[+=?](?: .*)?\n)+\z/'
  - 'text ~ /\A(?:\+(?: .*)?\n)+(?:\?(?: .*)?\n)+\z/'
  - '^\|(?: |$)(?<message>.*)'
  - '^\+(?: |$)(?<message>.*)'
  - '^=(?: |$)(?<message>.*)'
  - '^\?(?: |$)(?<message>.*)'
  - '^<={1,3}(?: |$)(?<text>.*)'
  - '^={1,3}>(?: |$)(?<text>.*)'
  - '^\?{1,3}>(?: |$)(?<text>.*)'
lox:
  - 'text ~ /// (\[(c )?line \d+\] )?Error/'
  - 'text ~ /// expect: ?$/'
  - 'text ~ /(?<slip>//(?:|  +)expect:|// expect(?:ed|s| ):)/'
  - 'folder ~ /^(scanning|expressions)$/'
  - 'folder ~ /^benchmark$/'
  - 'text ~ /// nontest/'
  - '// expect: ?(?<text>.*)'
  - '// expect runtime error: (?<text>.+)'
  - '// (?:\[(?:c )?line (?<line>\d+)\] )?(?<text>Error.*)'
native-files:
  - 'front.output is defined'
  - 'front.stderr is defined'
  - 'front.stdin is defined'
  - "stem ~ '.output' in siblings"
  - "stem ~ '.stderr' in siblings"
  - "stem ~ '.stdin' in siblings"
  - "('output' in front and stem ~ '.output' in siblings) or ('stderr' in front and stem ~ '.stderr' in siblings)"
  - 'text ~ /^\W*---\n(?:\W*\w+:.*\n)(?:.*\n)*?\W*---$/ and not front'
  - '(?:^|\s)(?:--|//|#|;|%|/\*|\(\*|<!--)[-/#;%!]*\s*(?i:conform):\s*(?<text>[^{\s].*?)\s*(?:\*/|\*\)|-->)?\s*$'
pycon:
  - 'text ~ /^[ \t]*>>>($|[^>])/'
  - '(?s)\A(?<text>.*)'
test262:
  - "'raw' not in front.flags"
  - "variant == 'strict'"
  - "'async' in front.flags"
  - "front.includes and 'raw' not in front.flags"
  - 'front.features'
  - "'module' in front.flags"
  - "'module' in front.flags and ('./' ~ file in text or '_FIXTURE' in text)"
  - 'text ~ /_FIXTURE/'
  - 'front.negative'
  - "variant == 'default' and 'onlyStrict' in front.flags"
  - "variant == 'strict' and ['noStrict', 'module', 'raw'] | select('in', front.flags or []) | list"
  - "'_FIXTURE' in file"
