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
lines:
  # With a brace or nothing after it, `conform:` is the front matter's key.
  - regex: '^\s*(?:--|//|#|;|%|/\*|\(\*|<!--)[-/#;%!]*\s*conform:\s*(?<text>[^{\s].*?)\s*(?:\*/|\*\)|-->)?\s*$'
    is: words
