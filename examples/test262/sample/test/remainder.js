/*---
description: A remainder has the sign of its dividend.
---*/
expectEqual(-7 % 4, -3);
