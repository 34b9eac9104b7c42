# Known failures. `conform --update-baseline` rewrites this file, and keeps each `reason`.
version: 2
failures:
  spec::stored::2:
    verdict: fail
    how:
    - wrong-output
    reason: Not built yet
    path: spec.md
    lang: toy
    content: c0dc8c254ecb84ac-2672cb5a-48c608ad
  spec::stored::3:
    verdict: crash
    path: spec.md
    lang: toy
    content: 4879d99f47d482ad-bd0d6630-7dd0e986
  spec::stored::4:
    verdict: skip
    path: spec.md
    lang: toy
    content: 8d25ccab262a0a43-8adc603e-037e5555
