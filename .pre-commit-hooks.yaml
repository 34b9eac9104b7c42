# A change to the implementation can break an example too, so the hook runs whichever files changed.
- id: conform
  name: conform
  description: Runs the examples of a language specification as conformance tests
  # This module of the wheel starts `conform` with the user's Python in front of the hook's own.
  entry: python -I -m conform_pre_commit
  language: python
  pass_filenames: false
  always_run: true
