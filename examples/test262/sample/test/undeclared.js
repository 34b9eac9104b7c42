/*---
description: Strict code makes no global by assigning to it.
flags: [onlyStrict]
negative: {phase: runtime, type: ReferenceError}
---*/
tide = "high";
