"""Makes a server for `conform` of a function. `conform show conform_serve.py` prints this."""

from __future__ import annotations

import contextlib
import io
import json
import os
import sys
import tempfile
from typing import Any, Callable, Iterator, Sequence

PHASES = ("parse", "check", "eval")


@contextlib.contextmanager
def captured(descriptor: int) -> Iterator[list[str]]:
    """Collects all that is written to a standard stream, in any way, as the one item of a list."""
    text: list[str] = []
    streams = (sys.stdout, sys.stderr, sys.__stdout__, sys.__stderr__)
    original = os.dup(descriptor)
    with tempfile.TemporaryFile() as file:
        os.dup2(file.fileno(), descriptor)
        try:
            yield text
        finally:
            for stream in filter(None, streams):
                stream.flush()
            os.dup2(original, descriptor)
            os.close(original)
        file.seek(0)
        text.append(file.read().decode("utf-8", "replace"))


def serve(
    rejects: type[Exception] | Sequence[type[Exception]] = (),
    whole: bool = False,
    **phases: Callable[[Any], object],
) -> None:
    """Answers requests until the input ends.

    `parse`, `check` and `eval` are functions of the source, or with `whole` of the request. The
    cases of a phase that has none are skipped. The output is what `eval` prints and then what it
    returns, as JSON unless that is a string. An exception in `rejects` refuses the source, and any
    other is a crash.
    """
    if not phases or not all(name in PHASES and callable(it) for name, it in phases.items()):
        raise TypeError("give `serve` a function for `parse`, `check` or `eval`")
    # The protocol gets private copies of both streams, out of the functions' reach.
    requests, responses = open(os.dup(0), encoding="utf-8"), open(os.dup(1), "w")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", newline="\n")
    refusals = (rejects,) if isinstance(rejects, type) else tuple(rejects)

    def answer(request: dict[str, Any]) -> dict[str, Any]:
        if request.get("files") and not whole:
            return {"status": "unsupported"}
        for phase in PHASES[: PHASES.index(request["phase"]) + 1]:
            sys.stdin = io.TextIOWrapper(io.BytesIO(request.get("stdin", "").encode()), "utf-8")
            try:
                value = phase in phases and phases[phase](request if whole else request["source"])
            except refusals as error:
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
        with captured(1) as out, captured(2) as err:
            response = answer(request)
        response.update(id=request["id"], stdout=out[0], stderr=err[0])
        print(json.dumps(response), file=responses, flush=True)
