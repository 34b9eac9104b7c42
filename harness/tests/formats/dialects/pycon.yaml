# Python's interactive transcripts, with the meaning that its doctest gives them. A block's program
# prints the block back, with what really happened in place of any output that doctest would refuse.
tags: [python]
indented: true
words: ignore
phase: eval
mark: 'print("{{ mark }}")'
rules:
  - is: nothing
  - match: {text: '^[ \t]*>>>($|[^>])'}
    is: case
    group: document
    filename: case.py
    before: |
      import contextlib, doctest, io, os, sys, traceback

      _names = {"__name__": "__main__"}
      _printed = io.StringIO()

      # One stream serves every example, since one may keep it for the next. What a child process
      # prints is no part of the transcript.
      @contextlib.contextmanager
      def _capture():
          _printed.seek(0)
          _printed.truncate()
          sys.stdout.flush()
          terminal = os.dup(1)
          os.dup2(2, 1)
          try:
              with contextlib.redirect_stdout(_printed):
                  yield
          finally:
              sys.stdout.flush()
              os.dup2(terminal, 1)
              os.close(terminal)

      def _answer(example):
          flags = sum(flag for flag, is_on in example.options.items() if is_on)
          agrees = lambda want, got: doctest.OutputChecker().check_output(want, got, flags)
          if flags & doctest.SKIP:
              return None
          try:
              with _capture():
                  exec(compile(example.source, "<transcript>", "single"), _names)
          except BaseException as error:
              lines = traceback.format_exception_only(type(error), error)
              while lines[0].startswith(" "):
                  lines.pop(0)
              want, got = example.exc_msg, "".join(lines)
              kind = lambda text: text.split("\n")[0].split(":")[0].split(".")[-1]
              by_kind = want and flags & doctest.IGNORE_EXCEPTION_DETAIL and kind(want) == kind(got)
              if by_kind or (want and agrees(want, got)):
                  return None
              return "Traceback (most recent call last):\n  ...\n" + got
          got = _printed.getvalue()
          got += "\n" if got and not got.endswith("\n") else ""
          return None if agrees(example.want, got) else got

      def _transcript(text):
          lines, done = io.StringIO(text).readlines(), 0
          for example in doctest.DocTestParser().get_examples(text):
              start = example.lineno + example.source.count("\n")
              answer = _answer(example)
              if answer is not None:
                  shown = [line if line.strip() else "<BLANKLINE>\n" for line in io.StringIO(answer)]
                  shown = [" " * example.indent + line.replace("\r\n", "\n") for line in shown]
                  end = start + example.want.count("\n")
                  if shown == lines[start:end]:
                      shown.append("(doctest refuses this; look for a tab or a carriage return)\n")
                  sys.stdout.writelines(lines[done:start] + shown)
                  done = end
          sys.stdout.writelines(lines[done:])
lines:
  - {regex: '(?s)\A(?<text>.*)', is: output, source: '_transcript({{ text | tojson }})'}
