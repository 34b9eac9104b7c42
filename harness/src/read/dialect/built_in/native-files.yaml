# Plain source files with native case words after `conform:` in a comment, and `~` annotations.
# Front matter stands at the top, in comments, between lines of `---`. It may hold `output`, `stderr`
# and `stdin`, and so may files of the case's name with those extensions.
read: files
front: ["---", "---"]
rules:
  - {when: front.output is defined, output: "{{ front.output }}"}
  - {when: front.stderr is defined, stderr: "{{ front.stderr }}"}
  - {when: front.stdin is defined, stdin: "{{ front.stdin }}"}
  - {when: "stem ~ '.output' in siblings", output: {file: "{{ stem }}.output"}}
  - {when: "stem ~ '.stderr' in siblings", stderr: {file: "{{ stem }}.stderr"}}
  - {when: "stem ~ '.stdin' in siblings", stdin: {file: "{{ stem }}.stdin"}}
  - when: "('output' in front and stem ~ '.output' in siblings) or ('stderr' in front and stem ~ '.stderr' in siblings)"
    warning: its front matter and a file beside it give the same stream, and the file wins; keep one
  - when: not front
    match: {text: '^\W*---\n(?:\W*\w+:.*\n)(?:.*\n)*?\W*---$'}
    warning: its front matter is not read; put it at the top, above any other comment
lines:
  # With a brace or nothing after it, `conform:` is the front matter's key.
  - regex: '(?:^|\s)(?:--|//|#|;|%|/\*|\(\*|<!--)[-/#;%!]*\s*(?i:conform):\s*(?<text>[^{\s].*?)\s*(?:\*/|\*\)|-->)?\s*$'
    is: words
