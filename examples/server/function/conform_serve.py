"""Makes a server for `conform` of a Python function. `conform show conform_serve.py` prints this."""

from __future__ import annotations

import contextlib
import io
import json
import os
import sys
from typing import Any, Callable

PHASES = ("parse", "check", "eval")


def serve(
    rejects: type[Exception] | tuple[type[Exception], ...] = (),
    whole: bool = False,
    **phases: Callable[[Any], object],
) -> None:
    """Answers requests until the input ends.

    `parse`, `check` and `eval` are functions of the source, or with `whole` of the request. The
    cases of a phase that has none are skipped. The output is what `eval` prints and then what it
    returns, as JSON unless that is a string. An exception in `rejects` refuses the source, and any
    other is a crash.
    """
    if not phases or not set(phases) <= set(PHASES):
        raise TypeError("give `serve` a function for `parse`, `check` or `eval`")
    # The protocol gets private copies of both streams, out of the functions' reach.
    requests, responses = open(os.dup(0), encoding="utf-8"), open(os.dup(1), "w")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)

    def answer(request: dict[str, Any]) -> dict[str, Any]:
        if request.get("files") and not whole:
            return {"status": "unsupported"}
        for phase in PHASES[: PHASES.index(request["phase"]) + 1]:
            sys.stdin = io.StringIO(request.get("stdin", ""))
            try:
                value = phase in phases and phases[phase](request if whole else request["source"])
            except rejects as error:
                line = getattr(error, "lineno", None)
                found = {"severity": "error", "code": type(error).__name__, "message": str(error)}
                place = {"line": line} if isinstance(line, int) and line > 0 else {}
                return {"status": "rejected", "phase": phase, "diagnostics": [{**found, **place}]}
        if request["phase"] == "eval" and value is not None:
            print(value if isinstance(value, str) else json.dumps(value), end="")
        return {"status": "accepted"}

    hello = {"protocol": 1, "name": os.path.basename(sys.argv[0]), "phases": list(phases)}
    print(json.dumps(hello), file=responses, flush=True)
    for request in map(json.loads, requests):
        out, err = io.StringIO(), io.StringIO()
        with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
            response = answer(request)
        response.update(id=request["id"], stdout=out.getvalue(), stderr=err.getvalue())
        print(json.dumps(response), file=responses, flush=True)
