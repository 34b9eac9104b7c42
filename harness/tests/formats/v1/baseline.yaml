version: 1
failures:
  stored::stored::crashes:
    verdict: crash
    reason: Not built yet
    path: spec.md
  stored::stored::differs: {verdict: fail}
