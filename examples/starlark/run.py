"""Executes a file with starlark-go."""

import sys

from starlark_go import Starlark, StarlarkError, configure_starlark

configure_starlark(allow_set=True, allow_global_reassign=True)
with open(sys.argv[1], encoding="utf-8") as file:
    try:
        Starlark(print=print).exec(file.read(), filename=sys.argv[1])
    except StarlarkError as error:
        sys.exit(f"error: {error}")
