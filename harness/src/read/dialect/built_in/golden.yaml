# Each file with the language as its extension is a program, and a file beside it holds its output.
# With no such file it must print nothing. It runs under its own name, among copies of its neighbours.
read: files
words: ignore
phase: eval
rules:
  - filename: "{{ file }}"
    data: "*"
    matching: bytes
    output:
      file:
        - "{{ file }}.expected"
        - "{{ file }}.golden"
        - "{{ file }}.out"
        - "{{ stem }}.expected"
        - "{{ stem }}.golden"
        - "{{ stem }}.out"
      default: ""
