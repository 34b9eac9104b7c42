# A change to the implementation can break an example too, so the hook runs whichever files changed.
- id: conform
  name: conform
  description: Runs the examples of a language specification as conformance tests
  entry: conform
  language: python
  pass_filenames: false
  always_run: true
