"""Runs the prompts of a Python transcript, as doctest would, and reports what each did.

A call of `run` is put under this text. The reports go to the standard output that the process
started with, each after a line that starts with a mark. The prompts cannot write there: what they
print is captured, and what their child processes print goes to standard error.
"""

from __future__ import annotations

import io
import linecache
import os
import sys
import traceback


class Reporter:
    """Writes to a private copy of standard output."""

    def __init__(self, mark: str) -> None:
        self.mark = mark
        self.process = os.getpid()
        sys.stdout.flush()
        self.channel = open(os.dup(1), "wb")  # noqa: SIM115 - it is open until the process ends.
        os.dup2(2, 1)

    def report(self, event: str, text: str = "") -> None:
        # A prompt that forks comes back twice, and only the parent goes on with the transcript.
        if os.getpid() != self.process:
            os._exit(0)
        self.channel.write(f"{self.mark} {event}\n{text}".encode("utf-8", "backslashreplace"))
        self.channel.flush()

    def start_block(self) -> None:
        """Marks standard error too, so that each block is shown only its own part of that."""
        if sys.__stderr__ and not sys.__stderr__.closed:
            sys.__stderr__.flush()
            os.write(2, f"{self.mark} block\n".encode())
        self.report("block")


def take(printed: io.StringIO) -> str:
    """Gives what was printed since the last call. To doctest, output always ends its line."""
    if printed.closed:
        return "(the prompt closed its standard output)\n"
    text = printed.getvalue()
    printed.seek(0)
    printed.truncate()
    return text if not text or text.endswith("\n") else text + "\n"


def message_of(error: BaseException) -> str:
    """Gives the type and the message that end a traceback, which is all that doctest compares."""
    lines = traceback.format_exception_only(type(error), error)
    # A syntax error starts with the place and the line of source, both indented.
    while isinstance(error, SyntaxError) and len(lines) > 1 and lines[0].startswith(" "):
        del lines[0]
    return "".join(lines)


def run(mark: str, project: str, blocks: list[list[tuple[str, str]]]) -> None:
    """Runs each input of each block: its code, and its mode for `compile`."""
    reporter = Reporter(mark)
    # A prompt imports the files of its case, and what `python -m doctest` finds in the project.
    sys.path[:0] = [os.getcwd(), project]
    names: dict[str, object] = {"__name__": "__main__"}
    # One stream serves every prompt, since a prompt may keep it for a later one.
    printed = sys.stdout = io.StringIO()
    number = 0
    for block in blocks:
        reporter.start_block()
        for code, mode in block:
            reporter.report("input")
            name = f"<doctest prompt[{number}]>"
            number += 1
            linecache.cache[name] = (len(code), None, code.splitlines(keepends=True), name)
            try:
                exec(compile(code, name, mode, dont_inherit=True), names)
            except BaseException as error:  # noqa: BLE001 - a page may expect any exception.
                frames = error.__traceback__.tb_next if error.__traceback__ else None
                shown = traceback.format_exception(type(error), error, frames)
                reporter.report("output", take(printed))
                reporter.report("exception", message_of(error))
                reporter.report("traceback", "".join(shown))
            else:
                reporter.report("output", take(printed))
    reporter.report("end")
